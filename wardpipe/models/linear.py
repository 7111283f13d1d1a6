"""Least squares and the lasso, from scikit-learn."""

import numpy as np
from pydantic import Field

from wardpipe.features import History
from wardpipe.models.protocol import Model
from wardpipe.models.recursive import LagOptions, Recursive, training_rows


class LassoOptions(LagOptions):
    # On standardised features and changes, so one value suits wards of any size.
    alpha: float = Field(0.003, gt=0)


def _fit_linear(history: History, options: LagOptions, rng: np.random.Generator) -> Recursive:
    from sklearn.linear_model import LinearRegression

    line = LinearRegression().fit(*training_rows(history, options))
    return Recursive(lambda rows: rows @ line.coef_ + line.intercept_, options)


def _fit_lasso(history: History, options: LassoOptions, rng: np.random.Generator) -> Recursive:
    from sklearn.linear_model import Lasso
    from sklearn.preprocessing import StandardScaler

    features, changes = training_rows(history, options)
    scaler = StandardScaler().fit(features)
    lasso = Lasso(alpha=options.alpha * (changes.std() or 1.0), precompute=True, max_iter=5000)
    lasso.fit(scaler.transform(features), changes)
    slopes = lasso.coef_ / scaler.scale_
    return Recursive(lambda rows: (rows - scaler.mean_) @ slopes + lasso.intercept_, options)


_CANDIDATES = (
    {"lags": 2},
    {"lags": 7},
    {"lags": 28},
    {"features": ("weekday", "holiday")},
    {"features": ("weekday", "holiday", "month", "trend")},
    {"features": ("weekday", "holiday", "yearly")},
)

LINEAR = Model(
    description="Least squares on lags and the calendar.",
    options=LagOptions,
    fit=_fit_linear,
    candidates=_CANDIDATES,
    quick=True,
)

LASSO = Model(
    description="The lasso on lags and the calendar.",
    options=LassoOptions,
    fit=_fit_lasso,
    candidates=(*_CANDIDATES, {"alpha": 0.001}, {"alpha": 0.01}, {"alpha": 0.03}),
    quick=True,
)
