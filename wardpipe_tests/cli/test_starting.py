"""The patterns that `wardpipe init` offers."""

import re

import pytest

import wardpipe as library
from wardpipe.settings import load_settings
from wardpipe_tests.hospitals import wardpipe


@pytest.mark.parametrize(
    ("flags", "shifts", "grades"),
    [
        ("--shifts long", ("day", "night"), ("nurse",)),
        ("--shifts three --grades", ("early", "late", "night"), ("registered", "support")),
        ("--grades", ("day",), ("registered", "support")),
    ],
)
def test_each_pattern_plans_as_written_and_with_every_rule_switched_on(site, flags, shifts, grades):
    path = site.folder / "wardpipe.toml"
    wardpipe("init", site.census, "--config", path, *flags.split())
    settings = load_settings(path)
    assert (settings.shift_names, settings.grade_names) == (shifts, grades)
    if len(shifts) > 1:  # no gap at any handover
        pattern = settings.shift_pattern
        assert all(one.start < pattern[at - 1].end for at, one in enumerate(pattern))

    path.write_text(re.sub(r"(?m)^# (pool|max_\w+|weekly_\w+) =", r"\1 =", path.read_text()))
    assert all(table.pool for table in load_settings(path).grade_tables)
    assert library.plan(None, path, model="naive").plan["nurses"].min() >= len(shifts)
