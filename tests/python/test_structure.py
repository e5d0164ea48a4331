"""The package as its tools see it: imports, types and help."""

import ast
import graphlib
import inspect
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import cotail
import pytest
from cotail._schema import CALLS

PACKAGE = Path(cotail.__file__).parent
ANALYSES = [
    name.lower()
    for name, call in CALLS.items()
    if "options" in call.input_type.fields_by_name and name != "ClusterShare"
]


def imports_of(source):
    """The package's modules that it imports anywhere, also in a function or for types alone."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            if node.module != "cotail":
                yield node.module
                continue
            for alias in node.names:
                is_module = (PACKAGE / f"{alias.name}.py").exists()
                yield f"cotail.{alias.name}" if is_module else "cotail"


def test_no_imports_form_a_circle():
    graph = {
        f"cotail.{path.stem}".removesuffix(".__init__"): set(imports_of(path.read_text()))
        for path in PACKAGE.glob("*.py")
    }
    graphlib.TopologicalSorter(graph).prepare()
    graph["cotail._local"] |= set(imports_of("def late():\n    from cotail import _client"))
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(graph).prepare()


def test_mypy_knows_each_result_and_keyword_by_all_three_routes(tmp_path, monkeypatch):
    pytest.importorskip("mypy")
    lines = {
        "import cotail": None,
        "from typing_extensions import assert_type": None,
        "client: cotail.Client": None,
        "session: cotail.Session": None,
        "cotail.cluster([], 3, face_angle=0.2), client.cluster([], k=3), session.cluster(3)": None,
        "session.cluster(save='f'), session.groups(save='f'), session.chi(level=0.9)": None,
        "client.cluster([], save='f')": "call-arg",
    }
    for name in ANALYSES:
        result = inspect.signature(getattr(cotail, name)).return_annotation.__name__
        for call in (
            f"cotail.{name}([], ",
            f"client.{name}(data=[], label='t', ",
            f"session.{name}(",
        ):
            lines[f"assert_type({call}tail='lower'), cotail.{result})"] = None
            lines[f"{call}tale='lower')"] = "call-arg"
            lines[f"{call}tail='left')"] = "arg-type"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(PACKAGE.parent))
    Path("use.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "use.py"]
    report = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout
    found = re.findall(r"^use\.py:(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE)
    assert {(list(lines)[int(number) - 1], code) for number, code in found} == {
        (line, code) for line, code in lines.items() if code
    }, report


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize("owner", [cotail, cotail.Client, cotail.Session])
def test_help_shows_each_analysis_with_its_own_parameters(owner, name):
    function = getattr(owner, name)
    parameters = inspect.signature(function).parameters
    assert ("self" in parameters) == (owner is not cotail)
    assert ("data" in parameters) == ("label" in parameters) == (owner is not cotail.Session)
    assert "ask" not in parameters
    page = pydoc.plain(pydoc.render_doc(owner))
    assert f" {name}(" in page
    assert inspect.getdoc(function).splitlines()[0] in page


@pytest.mark.parametrize("name", ANALYSES)
def test_a_session_takes_no_label(session, name):
    with pytest.raises(TypeError, match="unknown option 'label'"):
        getattr(session, name)(label="a1")


def test_the_classes_that_released_pickles_name_stay_where_they_are():
    names = (
        "_checks.Check _clustering.Clustering _dependence.Chi _dependence.Damex _groups.Groups "
        "_sweep.Sweep _run.Run _run.LostRows _origin.Origin _model.Model"
    )
    for name in names.split():
        assert inspect.isclass(pydoc.locate(f"cotail.{name}")), name
