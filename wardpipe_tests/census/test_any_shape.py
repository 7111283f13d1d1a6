"""Whatever shape the stays are exported in, the census is the true one or there is a question."""

import random
from collections import Counter

import pytest

from wardpipe.census import long_table, review
from wardpipe_tests.census.answering import readings
from wardpipe_tests.census.examples import csv
from wardpipe_tests.census.simulated_exports import SHAPES, simulate, two_sites, written

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 5))]


def check(shape, seed: int, write) -> str:
    rng = random.Random(f"{shape.__name__} {seed}")
    hospital = simulate(rng)
    question, found = readings(write(csv(written(shape(hospital, rng), rng))))

    def is_true(census) -> bool:
        counts = Counter()
        for day, ward, count in long_table(census).itertuples(index=False):
            counts[day, ward.removeprefix("North ").removeprefix("South ")] += count
        apart = shape is not two_sites or all(w[:5] in ("North", "South") for w in census.wards)
        whole = (census.first_day, census.last_day) == (hospital.days[0], hospital.days[-1])
        return apart and whole and counts == Counter(hospital.census())

    assert any(map(is_true, found)), question or found[0].understood
    said = " ".join([question, *(f.message for census in found for f in review(census))])
    assert [stay for stay in hospital.stays if str(stay.patient) in said] == []
    return question


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_true_census_or_a_question_with_it_among_the_answers(write, shape, seed):
    check(shape, seed, write)
