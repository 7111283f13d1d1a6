import numpy as np
import pytest
from pydantic import ValidationError

from wardpipe.models.ensemble import EnsembleOptions, weigh

UNPENALISED = EnsembleOptions(penalty=1e-9)


def noise(members=2, origins=200, days=3, wards=4, seed=0):
    return np.random.default_rng(seed).standard_normal((members, origins, days, wards))


def test_independent_members_are_weighted_by_their_precision_on_each_day():
    errors = noise(origins=5000, days=2)
    errors[0, :, 0] *= 2
    errors[1, :, 1] *= 3
    np.testing.assert_allclose(weigh(errors, UNPENALISED)[0, :, 0], [1 / 5, 9 / 10], atol=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_no_weights_on_a_fine_grid_do_better(seed):
    rng = np.random.default_rng(seed)
    errors = (rng.standard_normal((3, 3)) + 1) @ rng.standard_normal((3, 100))
    steps = [(a, b, 100 - a - b) for a in range(101) for b in range(101 - a)]

    def loss(weights):
        relative = np.mean((weights @ errors) ** 2, axis=-1) / np.mean(errors**2)
        return relative + 0.1 * np.sum((weights - [1, 0, 0]) ** 2, axis=-1)

    found = weigh(errors[:, :, None, None], EnsembleOptions(penalty=0.1))[:, 0, 0]
    assert found.min() >= 0
    assert found.sum() == pytest.approx(1)
    assert loss(found) <= loss(np.array(steps) / 100).min() + 1e-9


@pytest.mark.parametrize(
    "errors",
    [noise(origins=0), np.nan * noise(), 0 * noise(), np.repeat(noise(members=1), 2, axis=0)],
    ids=["no origins", "none known", "no errors", "the same errors"],
)
def test_without_a_reason_to_mix_the_first_member_takes_everything(errors):
    weights = weigh(errors, EnsembleOptions())
    assert weights.shape == (2, 3, 4)
    np.testing.assert_allclose(weights[0], 1, atol=1e-6)


def test_one_member_alone_takes_everything():
    np.testing.assert_array_equal(weigh(noise(members=1), EnsembleOptions()), 1)


@pytest.mark.parametrize("error", [np.nan, 0], ids=["not yet open", "constant"])
def test_a_ward_without_errors_changes_nothing(error):
    with_ward = weigh(np.insert(noise(), 0, error, axis=-1), UNPENALISED)
    np.testing.assert_allclose(with_ward[..., 1:], weigh(noise(), UNPENALISED), atol=1e-12)


def test_a_large_ward_has_no_more_say_than_a_small_one():
    scaled = noise() * [1, 1, 1, 1000]
    np.testing.assert_allclose(weigh(scaled, UNPENALISED), weigh(noise(), UNPENALISED))


def test_an_origin_counts_only_where_every_member_has_an_error():
    errors = noise()
    errors[1, :50] = np.nan
    np.testing.assert_allclose(weigh(errors, UNPENALISED), weigh(errors[:, 50:], UNPENALISED))


def test_a_member_cannot_be_named_twice():
    with pytest.raises(ValidationError, match="name each member once"):
        EnsembleOptions(members=("pooled", "pooled"))
