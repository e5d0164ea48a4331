"""Tells which variables become extreme together.

result = cotail.cluster(frame)  # the kinds of extreme row, and the columns that lead each
result.faces
cotail.groups(frame).groups  # the sets of columns that go together

These start a private server. `connect` gives a client of one that runs already, and
`cotail.sklearn` has an estimator for scikit-learn.
"""

from cotail._checks import Check
from cotail._client import Client, connect, local
from cotail._client import function_of as _function_of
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
from cotail._probability import Probability
from cotail._progress import Progress
from cotail._regions import Regions
from cotail._session import Session, SessionInfo
from cotail._sweep import Sweep
from cotail._upload import Appended
from cotail._version import VERSION as _VERSION

__version__ = _VERSION

cluster = _function_of(Client.cluster)
groups = _function_of(Client.groups)
regions = _function_of(Client.regions)
probability = _function_of(Client.probability)
sweep = _function_of(Client.sweep)
chi = _function_of(Client.chi)
damex = _function_of(Client.damex)
score = _function_of(Client.score)
read_fit = _function_of(Client.read_fit)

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
    "Probability",
    "Progress",
    "Regions",
    "ResourceExhaustedError",
    "Session",
    "SessionInfo",
    "Sweep",
    "TableError",
    "UnauthenticatedError",
    "UnavailableError",
    "chi",
    "cluster",
    "connect",
    "damex",
    "groups",
    "local",
    "probability",
    "read_fit",
    "regions",
    "score",
    "sweep",
]
