"""What the package raises and warns of."""

import inspect
import warnings
from typing import ClassVar

import grpc

from cotail._schema import read_details


class CotailError(Exception):
    """Any failure of Cotail's.

    `reason` says what kind, such as "MISSING_CELL". `field`, `row` and `column` say where, and are
    None where they do not apply.
    """

    code: ClassVar[grpc.StatusCode] = grpc.StatusCode.UNKNOWN

    def __init__(
        self,
        *message: object,
        reason: str | None = None,
        field: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(*message)
        self.reason = reason or self.code.name
        self.field, self.row, self.column = field, row, column


class InvalidArgumentError(CotailError, ValueError):
    """An option or a name breaks a rule."""

    code = grpc.StatusCode.INVALID_ARGUMENT


class TableError(InvalidArgumentError):
    """The data cannot be read as a table of numbers."""


class FailedPreconditionError(CotailError):
    """The request does not suit the rows, such as a k above the number of extremes."""

    code = grpc.StatusCode.FAILED_PRECONDITION


class NotFoundError(CotailError):
    """There is no such session or fit."""

    code = grpc.StatusCode.NOT_FOUND


class AlreadyExistsError(CotailError):
    """The name is taken."""

    code = grpc.StatusCode.ALREADY_EXISTS


class OutOfRangeError(CotailError):
    """A writer's offset leaves a gap, or a range of rows ends past the session."""

    code = grpc.StatusCode.OUT_OF_RANGE


class ResourceExhaustedError(CotailError):
    """A limit of the server was reached, or its disk is full."""

    code = grpc.StatusCode.RESOURCE_EXHAUSTED


class UnauthenticatedError(CotailError):
    """The server wants a token, or does not know this one."""

    code = grpc.StatusCode.UNAUTHENTICATED


class UnavailableError(CotailError, ConnectionError):
    """The server, or its database, stayed out of reach."""

    code = grpc.StatusCode.UNAVAILABLE


class DeadlineExceededError(CotailError, TimeoutError):
    """The `timeout` passed."""

    code = grpc.StatusCode.DEADLINE_EXCEEDED


class DataLossError(CotailError):
    """The stored session is damaged."""

    code = grpc.StatusCode.DATA_LOSS


class CotailWarning(UserWarning):
    """Something to know before trusting a result."""


_BY_CODE = {kind.code: kind for kind in CotailError.__subclasses__()}
# gRPC's words for a stream that a proxy or a dying server broke off.
_BROKEN_STREAM = ("RST_STREAM", "Stream removed", "Socket closed")


def from_rpc_error(error: grpc.RpcError, address: str, first_row: int = 0) -> CotailError:
    """The server counts rows from the start of its call, which was the user's `first_row`."""
    code, message = error.code(), error.details() or ""
    message, details = read_details(error, message, first_row)
    vague = code in (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN)
    if code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED) or (
        vague and any(words in message for words in _BROKEN_STREAM)
    ):
        return UnavailableError(f"the server at {address} is unavailable: {message}", **details)
    if code in _BY_CODE:
        return _BY_CODE[code](message, **details)
    return CotailError(f"{code.name}: {message}", **details)


def printable(text: str) -> str:
    """Spells out the characters that would act on a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def warn(message: str) -> None:
    """Warns at the user's line, however deep in the package the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("cotail", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), CotailWarning, stacklevel=level)
