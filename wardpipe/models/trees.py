"""A random forest and two gradient boosters. Each uses one thread: fits run side by side."""

import numpy as np
from pydantic import Field

from wardpipe.arrays import Floats
from wardpipe.features import History, Term
from wardpipe.models.protocol import Model
from wardpipe.models.recursive import LagOptions, Recursive, training_rows


class TreeOptions(LagOptions):
    features: tuple[Term, ...] = ("weekday", "holiday")
    trees: int = Field(100, ge=1, le=10_000)
    min_leaf_days: int = Field(20, ge=1)


class BoostingOptions(TreeOptions):
    depth: int = Field(3, ge=1, le=16)
    learning_rate: float = Field(0.05, gt=0, le=1)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def _fit_forest(history: History, options: TreeOptions, rng: np.random.Generator) -> Recursive:
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(
        options.trees,
        min_samples_leaf=options.min_leaf_days,
        max_features=0.5,
        random_state=_seed(rng),
    ).fit(*training_rows(history, options))

    def predict(rows: Floats) -> Floats:
        # The forest's own `predict` spends nearly all its time on checks when rows are few.
        single = rows.astype(np.float32)
        return np.mean([tree.tree_.predict(single)[:, 0] for tree in forest.estimators_], axis=0)

    return Recursive(predict, options)


def _fit_xgboost(history: History, options: BoostingOptions, rng: np.random.Generator) -> Recursive:
    import xgboost

    parameters = {
        "max_depth": options.depth,
        "learning_rate": options.learning_rate,
        "min_child_weight": options.min_leaf_days,
        "seed": _seed(rng),
        "nthread": 1,
    }
    rows = xgboost.DMatrix(*training_rows(history, options), nthread=1)
    booster = xgboost.train(parameters, rows, options.trees)
    return Recursive(booster.inplace_predict, options)


def _fit_lightgbm(
    history: History, options: BoostingOptions, rng: np.random.Generator
) -> Recursive:
    import lightgbm

    parameters = {
        "max_depth": options.depth,
        "num_leaves": 2**options.depth,
        "learning_rate": options.learning_rate,
        "min_data_in_leaf": options.min_leaf_days,
        "seed": _seed(rng),
        "deterministic": True,
        "force_col_wise": True,
        "num_threads": 1,
        "verbosity": -1,
    }
    rows = lightgbm.Dataset(*training_rows(history, options))
    # Otherwise it is written out as text and read back, which takes a tenth of a batch's time.
    booster = lightgbm.train(parameters, rows, options.trees, keep_training_booster=True)
    return Recursive(lambda rows: np.asarray(booster.predict(rows, num_threads=1)), options)


_CANDIDATES = (
    {"lags": 2},
    {"lags": 28},
    {"min_leaf_days": 60},
    {"features": ("weekday", "holiday", "trend")},
    {"features": ("weekday", "holiday", "month")},
)

RANDOM_FOREST = Model(
    description="scikit-learn's random forest on lags and the calendar.",
    options=TreeOptions,
    fit=_fit_forest,
    candidates=_CANDIDATES,
)

XGBOOST = Model(
    description="XGBoost on lags and the calendar.",
    options=BoostingOptions,
    fit=_fit_xgboost,
    candidates=(*_CANDIDATES, {"depth": 1}, {"depth": 5}),
)

LIGHTGBM = Model(
    description="LightGBM on lags and the calendar.",
    options=BoostingOptions,
    fit=_fit_lightgbm,
    candidates=(*_CANDIDATES, {"depth": 1}, {"depth": 5}),
)
