"""Validates each file of deploy/ with a tool that knows its format."""

import json
import re

import pytest
import yaml
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.plugins import register_default_plugins
from grafana_foundation_sdk.models.dashboard import Dashboard

from tests.deploy.files import ALERTS, DASHBOARD, DEPLOY, PANEL_QUERIES
from tests.harness.programs import COTAIL_SERVER, ROOT, run, run_cotail


@pytest.mark.parametrize(
    ("variant", "kinds"),
    [
        ("single", {"PersistentVolumeClaim"}),
        ("replicated", {"HorizontalPodAutoscaler", "PodDisruptionBudget"}),
    ],
)
def test_kustomize_gives_valid_kubernetes_objects(variant, kinds, tmp_path):
    built = tmp_path / "built.yaml"
    built.write_text(run("kubectl", "kustomize", DEPLOY / "kubernetes" / variant).stdout)
    run("kubernetes-validate", "--strict", built)
    found = {each["kind"] for each in yaml.safe_load_all(built.read_text())}
    assert found == {"Deployment", "Service"} | kinds


def test_a_rollout_at_full_scale_fits_postgresqls_default_connections():
    built = run("kubectl", "kustomize", DEPLOY / "kubernetes/replicated").stdout
    specs = {each["kind"]: each["spec"] for each in yaml.safe_load_all(built)}
    (container,) = specs["Deployment"]["template"]["spec"]["containers"]
    variables = {each["name"]: each.get("value") for each in container["env"]}
    # Pods that drain do not count against the surge.
    pods = 2 * specs["HorizontalPodAutoscaler"]["maxReplicas"]
    pods += specs["Deployment"]["strategy"]["rollingUpdate"]["maxSurge"]
    kept_for_superusers = 3
    assert pods * int(variables["COTAIL_STORE_CONNECTIONS"]) <= 100 - kept_for_superusers


def test_the_compose_file_is_valid_and_its_mounts_exist():
    command = ["docker-compose", "--file", DEPLOY / "compose/compose.yaml", "config"]
    services = yaml.safe_load(run(*command, env={"GRAFANA_PASSWORD": "x"}).stdout)["services"]
    mounts = [mount.split(":")[0] for each in services.values() for mount in each["volumes"]]
    files = [ROOT / mount for mount in mounts if mount.startswith("/")]
    assert files
    assert all(file.exists() for file in files)


def test_the_dockerfile_passes_hadolint():
    assert run("hadolint", "Dockerfile", cwd=ROOT).stdout == ""


def test_alerts_fire_when_they_should():
    run("promtool", "check", "config", "prometheus.yml", cwd=DEPLOY / "prometheus")
    tested = run("promtool", "test", "rules", "alerts_test.yaml", cwd=DEPLOY / "prometheus")
    assert "SUCCESS" in tested.stdout


def is_within(part, whole):
    if isinstance(part, dict):
        return all(key in whole and is_within(value, whole[key]) for key, value in part.items())
    if isinstance(part, list):
        return len(part) == len(whole) and all(map(is_within, part, whole))
    return part == whole


def test_grafanas_own_model_keeps_every_field_of_the_dashboard():
    register_default_plugins()
    again = json.loads(JSONEncoder().encode(Dashboard.from_json(DASHBOARD)))
    assert is_within(DASHBOARD, again)


def test_every_metric_and_variable_named_exists(server):
    run_cotail(
        "cluster", "-", "-k", 1, "--count", 2, "--server", server.address, stdin="a,b\n1,2\n3,1\n"
    )
    queries = " ".join(PANEL_QUERIES + [alert["expr"] for alert in ALERTS])
    assert set(re.findall(r"cotail_\w+", queries)) <= server.metrics().names

    files = [ROOT / "Dockerfile", *DEPLOY.rglob("*.yaml")]
    variables = {name for file in files for name in re.findall(r"COTAIL_(\w+)", file.read_text())}
    flags = set(re.findall(r"--[\w-]+", run(COTAIL_SERVER, "--help").stdout))
    assert {"--" + name.lower().replace("_", "-") for name in variables} <= flags
