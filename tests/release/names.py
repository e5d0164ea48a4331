"""The names that programs rely on, a fact a line. A later version may only add lines."""

import dataclasses
import inspect
import re
import subprocess
import typing

import cotail
import cotail.dask
import cotail.sklearn
from prometheus_client.parser import text_string_to_metric_families

from tests.harness.programs import COTAIL_SERVER, environment, run, run_cotail
from tests.harness.server import Server
from tests.release.results import EXAMPLE

# Not a number, a word, an address, a URL or a path that can be used.
UNUSABLE = "/dev/null/unusable"


def help_entries(text):
    """Each flag's names, the name of its value, and its explanation."""
    term = r"^  (-[\w-]+(?:, ?-[\w-]+)*)(?: (\S+))?(.*(?:\n   .*)*)"
    for names, value, meaning in re.findall(term, text, re.MULTILINE):
        yield re.split(", ?", names), value, " ".join(meaning.split())


def flag_facts(program, names, value):
    yield f"{program} {names[-1]} takes {'a value' if value else 'nothing'}"
    yield from (f"{program} {names[-1]} is also {name}" for name in names[:-1])


def command_flags(_folder):
    overview = run_cotail("--help").stdout.partition("Examples:")[0]
    for command in re.findall(r"^  ([a-z-]+)  ", overview, re.MULTILINE):
        for names, value, meaning in help_entries(run_cotail(command, "--help").stdout):
            yield from flag_facts(command, names, value)
            for word in value.split("|") if "|" in value else []:
                yield f"{command} {names[-1]} accepts {word}"
            for variable in re.findall(r"COTAIL_\w+", meaning):
                yield f"{command} {names[-1]} reads {variable}"


def server_reads(variable, folder):
    """The help does not list the variables, so this sees whether a bad one stops the server."""
    env = {"COTAIL_LISTEN": "127.0.0.1:0", "COTAIL_METRICS_LISTEN": "off", variable: UNUSABLE}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(COTAIL_SERVER, env=environment(env), cwd=folder, **pipes) as server:
        try:
            return not any(b" listening " in line for line in server.stdout)
        finally:
            server.kill()


def server_flags(folder):
    assert not server_reads("COTAIL_NO_SUCH_FLAG", folder)
    for names, value, meaning in help_entries(run(COTAIL_SERVER, "--help").stdout):
        flag = names[-1]
        yield from flag_facts("cotail-server", names, value.isupper() and value)
        if value == "WORD" or "|" in value:
            for word in re.split(r", | or |\|", value if "|" in value else meaning.split(".")[0]):
                yield f"cotail-server {flag} accepts {word}"
        variable = "COTAIL_" + flag[2:].upper().replace("-", "_")
        if flag not in ("--help", "--version") and server_reads(variable, folder):
            yield f"cotail-server {flag} reads {variable}"


def metrics(folder):
    with Server(folder) as server:
        target = ["--session", "s", "--server", server.address]
        run_cotail("append", EXAMPLE, *target)
        for words in "cluster --refine 8 --restarts 2 --bootstrap 2", "chi", "damex", "groups":
            run_cotail(*words.split(), *target)
        text = server.metrics().text
    for family in text_string_to_metric_families(text):
        for sample in family.samples if family.name.startswith("cotail_") else []:
            yield f"{sample.name} is of a {family.type}"
            for label, value in sample.labels.items():
                yield f"{sample.name} has {label}" + ("" if label == "version" else f"={value}")


def literal_words(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [word for part in typing.get_args(annotation) for word in literal_words(part)]


def function_facts(name, function):
    """A keyword counts the same whether it is spelt out or comes from a TypedDict."""
    keywords, required, optional = {}, [], []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            keywords |= typing.get_type_hints(*typing.get_args(each.annotation))
            continue
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name} takes {each.name} at {position}"
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            keywords[each.name] = each.annotation
        if each.default is each.empty:
            required.append(each.name)
        else:
            yield f"{name} defaults to {each.name}={each.default!r}"
            optional += [each.name] * (each.kind is not each.KEYWORD_ONLY)
    # A parameter may come to have a default.
    for count in range(len(optional) + 1):
        yield f"{name} requires only ({', '.join(required + optional[:count])})"
    for keyword, annotation in keywords.items():
        yield f"{name} takes {keyword}="
        yield from (f"{name} accepts {keyword}={word!r}" for word in literal_words(annotation))


def class_facts(name, kind):
    for base in kind.__mro__:
        if base.__module__ == "builtins" or base.__name__ in cotail.__all__:
            yield f"{name} is a {base.__name__}"
    if issubclass(kind, tuple):
        yield f"{name} unpacks to {', '.join(kind._fields)}"
    if issubclass(kind, cotail.CotailError):
        yield f"{name}.code is {kind.code.name}"
    if dataclasses.is_dataclass(kind):
        yield from (f"{name} has {field.name}" for field in dataclasses.fields(kind))
    for member, value in inspect.getmembers(kind):
        if member.startswith("_") and member not in ("__enter__", "__exit__", "_repr_html_"):
            continue
        if isinstance(value, property) or inspect.isfunction(value):
            yield f"{name} has {member}"
        if inspect.isfunction(value) and not member.startswith("_"):
            yield from function_facts(f"{name}.{member}", value)


def python_names(_folder):
    for module in cotail, cotail.dask:
        for name in module.__all__:
            value = getattr(module, name)
            facts = class_facts if inspect.isclass(value) else function_facts
            if callable(value):
                yield from facts(f"{module.__name__}.{name}", value)
    estimator = cotail.sklearn.ExtremeClustering
    yield from function_facts("cotail.sklearn.ExtremeClustering", estimator)


NAMES = [command_flags, server_flags, metrics, python_names]
