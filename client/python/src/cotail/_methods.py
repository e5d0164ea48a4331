"""The analyses as methods of `Client` and `Session`.

Each is defined once, beside its result, as a function of an `Ask`, the data and its keywords.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from cotail import _clustering, _dependence, _groups, _probability, _regions, _sweep
from cotail._frames import Data
from cotail._run import Ask
from cotail._schema import CALLS, about, enum_words, options_of

P = ParamSpec("P")
R = TypeVar("R")
_SELF = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)


def present(
    wrapper: Any, source: Any, owner: str, without: set[str], *more_help: str
) -> Callable[..., Any]:
    """Gives a function of the package, or a method of its class `owner`, the name, the help and
    the parameters of `source`, less some."""
    functools.update_wrapper(wrapper, source)
    signature = inspect.signature(source)
    kept = [each for each in signature.parameters.values() if each.name not in without]
    wrapper.__signature__ = signature.replace(parameters=[_SELF, *kept] if owner else kept)
    wrapper.__annotations__ = {k: v for k, v in source.__annotations__.items() if k not in without}
    wrapper.__doc__ = "\n\n".join([inspect.getdoc(source) or "", *more_help])
    # Pickle looks a function up by these two.
    wrapper.__module__, wrapper.__qualname__ = "cotail", f"{owner}.{source.__name__}".lstrip(".")
    presented: Callable[..., Any] = wrapper
    return presented


def _option_help(analysis: str) -> str:
    lines = []
    options = CALLS[analysis.title()].input_type.fields_by_name["options"]
    for keyword, (*_, field) in options_of(options.message_type):
        option = about(field)
        words = list(enum_words(field.enum_type)) if field.enum_type else []
        unset = [f"{option.unset:g}"] if option.HasField("unset") else []
        shared = [f"or as {option.form_of}"] if option.form_of else []
        values = ", ".join(words + unset + shared) or "unset"
        lines.append(f"- {keyword} ({values}): {option.help}")
    return "\n".join(lines)


def _on_table(analysis: Callable[Concatenate[Ask, P], R]) -> Callable[Concatenate[Any, P], R]:
    def method(self: Any, *args: P.args, **options: P.kwargs) -> R:
        return analysis(self._ask, *args, **options)

    return present(method, analysis, "Client", {"ask"}, _option_help(analysis.__name__))


def _on_session(
    analysis: Callable[Concatenate[Ask, Data, P], R],
) -> Callable[Concatenate[Any, P], R]:
    """Types cannot take a keyword away, so `label` is refused only when the method runs."""

    def method(self: Any, *args: P.args, **options: P.kwargs) -> R:
        return analysis(self._asker(), (), *args, **options)

    return present(
        method, analysis, "Session", {"ask", "data", "label"}, _option_help(analysis.__name__)
    )


class TableAnalyses:
    cluster = _on_table(_clustering.cluster)
    groups = _on_table(_groups.groups)
    regions = _on_table(_regions.regions)
    probability = _on_table(_probability.probability)
    sweep = _on_table(_sweep.sweep)
    chi = _on_table(_dependence.chi)
    damex = _on_table(_dependence.damex)


class SessionAnalyses:
    """`Session` adds those that can save a fit, since they take further keywords."""

    regions = _on_session(_regions.regions)
    probability = _on_session(_probability.probability)
    sweep = _on_session(_sweep.sweep)
    chi = _on_session(_dependence.chi)
    damex = _on_session(_dependence.damex)
