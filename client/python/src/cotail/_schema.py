"""What option.proto says of options and errors, in Python's terms."""

import re
from collections.abc import Iterator
from typing import Any

from google.protobuf import symbol_database

from cotail.v1 import cotail_pb2, option_pb2

CALLS = cotail_pb2.DESCRIPTOR.services_by_name["CotailService"].methods_by_name

# What else the server marks, in Python's terms.
_OTHER_KEYWORDS = {
    "save_fit": "save",
    "replace_fit": "replace",
    "last_rows": "last",
    "groups": "groups()",
}


def message_class(full_name: str) -> Any:
    return symbol_database.Default().GetSymbol(full_name)


def about(field: Any) -> option_pb2.Option:
    described: option_pb2.Option = field.GetOptions().Extensions[option_pb2.option]
    return described


def options_of(kind: Any, *path: Any) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Each option's keyword, with the fields that lead to it from a message of that kind."""
    for field in kind.fields:
        if field.message_type:
            inner = options_of(field.message_type, *path, field)
            left_out = getattr(about(field), "except")
            yield from (each for each in inner if each[1][-1].name not in left_out)
        else:
            yield about(field).name or field.name, (*path, field)


def enum_words(enum: Any) -> dict[str, int]:
    """MISSING_NOT_EXTREME is "not-extreme". The default comes first."""
    return {
        v.name.partition("_")[2].lower().replace("_", "-"): v.number for v in list(enum.values)[1:]
    }


def in_keyword_terms(text: str) -> str:
    """Spells the options that the server has marked. Quoted text is the user's."""

    def spell(mark: re.Match[str]) -> str:
        if mark[1] is None:
            return mark[0]
        name = _KEYWORDS.get(mark[1], mark[1])
        if mark[2] is None:
            return name
        return f"{name}={mark[2]}" if re.fullmatch(r"[\d.]+", mark[2]) else f"{name}={mark[2]!r}"

    return re.sub(r'"(?:\\.|[^"\\])*"|`([^`=]*)(?:=([^`]*))?`', spell, text)


def read_details(error: Any, message: str, first_row: int) -> tuple[str, dict[str, Any]]:
    """A failed call's message, worded from its details if it has any, and those details."""
    whole = dict(error.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    for detail in cotail_pb2.ErrorStatus.FromString(whole).details:
        if not detail.type_url.endswith("/google.rpc.ErrorInfo"):
            continue
        info = cotail_pb2.ErrorInfo.FromString(detail.value)
        field, row, column, fault = map(info.metadata.get, ["field", "row", "column", "fault"])
        number = None if row is None else first_row + int(row)
        if fault:
            place = [f"row {number}"] * (row is not None) + [f"column {column!r}"] * bool(column)
            known: Any = cotail_pb2.Reason.DESCRIPTOR.values_by_name.get(f"REASON_{info.reason}")
            advice = f"; {known.GetOptions().Extensions[option_pb2.advice]}" if known else ""
            message = ", ".join(place) + ": " * bool(place) + in_keyword_terms(fault + advice)
        keyword = field and _KEYWORDS.get(field, field)
        return message, {"reason": info.reason, "field": keyword, "row": number, "column": column}
    return message, {}


_KEYWORDS = _OTHER_KEYWORDS | {
    f"{path[-2].name}.{path[-1].name}": keyword
    for method in CALLS.values()
    if "options" in method.input_type.fields_by_name
    for keyword, path in options_of(method.input_type.fields_by_name["options"].message_type)
    if keyword != path[-1].name
}
