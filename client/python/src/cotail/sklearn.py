"""Cotail's clustering as an estimator of scikit-learn."""

import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from typing_extensions import Self

from cotail._errors import FailedPreconditionError, InvalidArgumentError, warn
from cotail._model import Model
from cotail._options import ColumnTails, MarginsName, MethodName, MissingName, SelectName, TailName

try:
    from sklearn.base import (
        BaseEstimator,
        ClassNamePrefixFeaturesOutMixin,
        ClusterMixin,
        TransformerMixin,
    )
    from sklearn.utils.validation import (
        check_array,
        check_is_fitted,
        check_random_state,
        validate_data,
    )
except ImportError as error:
    raise ImportError(
        'cotail.sklearn needs: pip install "scikit-learn>=1.6" (Cotail\'s extra "sklearn")'
    ) from error

__all__ = ["ExtremeClustering"]

# The keywords of `cotail.cluster` that scikit-learn has its own names for.
_PARAMETERS = {"k": "n_clusters", "seed": "random_state"}


class ExtremeClustering(
    ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    TransformerMixin,  # type: ignore[misc]
    ClusterMixin,  # type: ignore[misc]
    BaseEstimator,  # type: ignore[misc]
):
    """Sorts the extreme rows into clusters by their directions. An ordinary row is labelled -1.

    Every column of X is a variable, and NaN is a missing cell. The estimator keeps each column's
    sorted values, among which it ranks those of new rows.

    Parameters
    ----------
    n_clusters : int, default=None
        None takes the number that a sweep suggests.
    method, tail, missing, max_missing, margins, fraction, count : default=None
        As for `cotail.cluster`, whose defaults None stands for.
    face_angle, restarts, refine, select, threads : default=None
        Likewise.
    random_state : int, RandomState instance or None, default=0
        A number is the `seed` of `cotail.cluster`. None draws one from NumPy's global generator.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        What `predict` gives for the rows that were fitted.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features_in_)
        The centroids, largest cluster first. They are directions, and not in the units of X.
        A column that was set aside has 0 in each. `predict` and `transform` go by these.
    n_clusters_ : int
    faces_ : list of lists
        The columns that lead each cluster: their names, or an array's positions.
    result_ : cotail.Clustering
        The whole result, with its checks and warnings.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Only if the columns of X have text for names.
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        method: MethodName | None = None,
        tail: TailName | ColumnTails | None = None,
        missing: MissingName | None = None,
        max_missing: float | None = None,
        margins: MarginsName | None = None,
        fraction: float | None = None,
        count: int | None = None,
        face_angle: float | None = None,
        restarts: int | None = None,
        refine: int | None = None,
        select: SelectName | None = None,
        threads: int | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.tail = tail
        self.missing = missing
        self.max_missing = max_missing
        self.margins = margins
        self.fraction = fraction
        self.count = count
        self.face_angle = face_angle
        self.restarts = restarts
        self.refine = refine
        self.select = select
        self.threads = threads
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Finds the clusters. `y` is ignored."""
        # A fit that fails must not leave the last one's clusters under the new columns' names.
        for name in [name for name in vars(self) if name.endswith("_") or name == "_model"]:
            delattr(self, name)
        values = self._values(X, reset=True, copy=True, ensure_min_samples=2, ensure_min_features=2)
        axes = (
            X.axes if isinstance(X, pd.DataFrame) else [None, vars(self).get("feature_names_in_")]
        )
        table = pd.DataFrame(values, axes[0], axes[1], copy=False)
        model = self._search(table)
        centroids = model.result.centroids.reindex(columns=table.columns, fill_value=0.0)
        self.cluster_centers_ = centroids.to_numpy(copy=True)
        self.labels_ = _labels(model.score(values, self.cluster_centers_))
        self.result_ = model.result
        self.n_clusters_ = self._n_features_out = model.result.k
        self.faces_ = model.result.faces
        self._model = model
        return self

    def predict(self, X: Any) -> NDArray[np.int64]:
        """The nearest cluster of each row that is extreme beside the fitted rows, and else -1."""
        return _labels(self._scores(X, "count as ordinary"))

    def transform(self, X: Any) -> NDArray[np.float64]:
        """The Euclidean distance from each row's direction to each centroid, from 0 to √2.

        Ordinary rows have their distances too. A row that is left out for a missing cell has NaN.
        A row of zeros under `margins="given"` has no direction, and is √2 from every centroid.
        """
        scores = self._scores(X, "get NaN")
        cosines = scores.filter(like="cosine_").mask(scores["norm"] == 0, 0.0, axis=0)
        return np.array(np.sqrt(2 - 2 * cosines), np.float64)

    def score_samples(self, X: Any) -> NDArray[np.float64]:
        """The share of new rows from the fitted rows' source that are at least as far out.

        So lower is more abnormal. A row that is left out for a missing cell has NaN.
        """
        return np.array(self._scores(X, "get NaN")["exceedance_probability"], np.float64)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "refuse"
        tags.transformer_tags.preserves_dtype = ["float64"]
        return tags

    def _values(self, X: Any, **rules: Any) -> Any:
        # scikit-learn would drop the mask, and read what lies under it.
        if isinstance(X, np.ma.MaskedArray):
            X = np.ma.filled(X.astype(np.float64), np.nan)
        finite = True if self.missing == "refuse" else "allow-nan"
        return validate_data(self, X, dtype=np.float64, ensure_all_finite=finite, **rules)

    def _search(self, table: pd.DataFrame) -> Model:
        options = self.get_params()
        k, seed = options.pop("n_clusters"), options.pop("random_state")
        if not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(np.iinfo(np.int32).max)
        try:
            return Model(table, k, options | {"seed": seed})
        # To scikit-learn, a parameter that does not suit the rows is a ValueError too.
        except (InvalidArgumentError, FailedPreconditionError) as error:
            message, details = str(error), vars(error)
            if name := _PARAMETERS.get(error.field or ""):
                message = message.replace(f"{error.field} is ", f"{name} is ", 1)
                details["field"] = name
            raise InvalidArgumentError(message, **details) from None

    def _scores(self, X: Any, fate_of_dropped: str) -> pd.DataFrame:
        check_is_fitted(self)
        centroids = check_array(self.cluster_centers_, input_name="cluster_centers_")
        if centroids.shape[1] != self.n_features_in_:
            raise InvalidArgumentError(
                f"cluster_centers_ has {centroids.shape[1]} columns; "
                f"it must have the {self.n_features_in_} that were fitted"
            )
        scores = self._model.score(self._values(X, reset=False), centroids)
        if dropped := int(scores["dropped"].sum()):
            warn(
                f"rows with a missing cell {fate_of_dropped}, however large their other cells "
                f'({dropped:,} of {len(scores):,}); fit with missing="not-extreme" to score them'
            )
        return scores


def _labels(scores: pd.DataFrame) -> NDArray[np.int64]:
    return scores["cluster"].where(scores["extreme"]).to_numpy(np.int64, na_value=-1)
