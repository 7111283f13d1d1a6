from datetime import date

import numpy as np

from wardpipe.evaluation.bootstrap import block_interval
from wardpipe.evaluation.protocols import Protocol
from wardpipe.evaluation.tuning import choose
from wardpipe.settings import Settings

END = date(2024, 4, 29)


def span(days):
    return str(days[0]), str(days[-1]), len(days)


def test_the_studys_origins():
    study = Protocol("study", Settings(), END)
    assert span(study.forecast_origins()) == ("2023-02-13", "2024-02-05", 120)
    assert span(study.plan_origins()) == ("2023-02-22", "2024-02-05", 30)
    assert span(study.error_origins(date(2023, 9, 1))) == ("2022-02-16", "2023-02-10", 360)
    assert study.sampling("default") == "study"


def test_live_errors_end_a_horizon_before_the_origin():
    live = Protocol("live", Settings(), END)
    assert span(live.error_origins(END)) == ("2023-02-11", "2024-02-05", 360)
    assert live.last_day_seen(END) == END
    assert (live.sampling("default"), live.sampling("armsr")) == ("tempered", "study")


def test_overlapping_noise_is_seldom_read_as_a_win():
    rng, false_wins = np.random.default_rng(0), 0
    for _ in range(200):
        noise = np.convolve(rng.normal(size=147), np.ones(28), "valid")  # 120 overlapping windows
        low, high = block_interval(noise, 28, rng)
        false_wins += low > 0 or high < 0
    assert false_wins < 25  # an interval that ignored the overlap would be wrong 140 times
    assert block_interval(noise + 50, 28, rng)[0] > 0
    assert block_interval(noise[:40], 28, rng) is None


def test_tuning_keeps_the_default_unless_a_candidate_is_clearly_better():
    default = np.full(120, 3.0)
    slightly, clearly = 0.97 * default, 0.9 * default
    mostly = np.append(np.full(90, 1.0), np.full(30, 3.1))
    assert choose(np.array([default, slightly, mostly]), 28) == 0
    assert choose(np.array([default, slightly, mostly, clearly]), 28) == 3
    assert choose(np.array([default, clearly])[:, :40], 28) == 0
