"""Finds the groups of variables that become extreme together.

with cotail.connect("localhost:50051") as client:  # or cotail.local()
    result = client.cluster(frame, k=6, face_angle=0.25)
result.faces
"""

from cotail._checks import Check
from cotail._client import Client, connect
from cotail._clustering import Clustering
from cotail._dependence import Chi, Damex
from cotail._errors import (
    AlreadyExistsError,
    CotailError,
    CotailWarning,
    DataLossError,
    DeadlineExceededError,
    FailedPreconditionError,
    InvalidArgumentError,
    NotFoundError,
    OutOfRangeError,
    ResourceExhaustedError,
    TableError,
    UnauthenticatedError,
    UnavailableError,
)
from cotail._fit import Fit
from cotail._groups import Groups
from cotail._local import local
from cotail._progress import Progress
from cotail._session import Session, SessionInfo
from cotail._sweep import Sweep
from cotail._upload import Appended

__version__ = "0.1.0"

__all__ = [
    "AlreadyExistsError",
    "Appended",
    "Check",
    "Chi",
    "Client",
    "Clustering",
    "CotailError",
    "CotailWarning",
    "Damex",
    "DataLossError",
    "DeadlineExceededError",
    "FailedPreconditionError",
    "Fit",
    "Groups",
    "InvalidArgumentError",
    "NotFoundError",
    "OutOfRangeError",
    "Progress",
    "ResourceExhaustedError",
    "Session",
    "SessionInfo",
    "Sweep",
    "TableError",
    "UnauthenticatedError",
    "UnavailableError",
    "connect",
    "local",
]
