"""Simulated wards that go through two surges and then a calm year."""

import numpy as np
from scipy.signal import lfilter

CALM_LEVELS = np.array([8, 12, 15, 20, 30])
SURGE_DAYS = 1000


def calm_counts(days=SURGE_DAYS, means=CALM_LEVELS, seed=0):
    """[day, ward]: wandering about the means, by about their root."""
    shocks = np.random.default_rng(seed).standard_normal((days, len(CALM_LEVELS)))
    return np.rint(means + np.sqrt(means) * lfilter([0.25], [1, -0.9], shocks, axis=0)).clip(0)


def surged_counts(seed=0):
    """[day, ward]: at twelve times the calm level on days 300 and 550, and calm from day 640."""
    days = np.arange(SURGE_DAYS)[:, None]
    surges = sum(11 * np.exp(-(((days - peak) / 40) ** 2)) for peak in (300, 550))
    return calm_counts(means=CALM_LEVELS * (1 + surges), seed=seed)
