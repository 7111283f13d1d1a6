import json

import pandas as pd
import pytest

from wardpipe_tests.hospitals import day
from wardpipe_tests.nightly.nights import FIRST, Hospital, contents, export

LEAD, PERIOD = 7, 7
DUE = range(FIRST + 2, FIRST + 70, PERIOD)
MISSED = range(DUE[3] - 1, DUE[3] + 2)
CORRECTED, NEW_COSTS = DUE[1] + 1, DUE[5] + 1


@pytest.mark.slow
def test_every_period_has_one_roster_and_none_ever_changes(tmp_path):
    hospital, rosters = Hospital(tmp_path), tmp_path / "out" / "rosters"
    tables = {
        "roster": {"start": day(DUE[0] + LEAD + 1), "days": PERIOD},
        "outlook": {"max_moves": 2, "move_cost": 30},
    }
    hospital.configure(**tables)
    seen, notes = {}, []
    for night in (night for night in range(FIRST, FIRST + 70) if night not in MISSED):
        census = export(night)
        if night >= CORRECTED:
            census.iloc[DUE[1], 0] //= 2
        if night == NEW_COSTS:
            hospital.configure(**tables, staffing={"nurse_cost": 900})
        status = hospital.night(night, census)
        if status["kinds"] == ["held"]:
            status = hospital.night(night, accept=True)
        assert (status["problems"], status["outlook_origin"]) == ([], str(day(night)))
        if night in (CORRECTED, NEW_COSTS):  # last night's roster would now come out otherwise
            again = hospital.plan(day(night - 1), in_memory=True).plan.nurses.ravel().tolist()
            fixed = pd.read_csv(rosters / str(day(night + LEAD)) / "roster.csv")
            assert again != fixed["nurses"].tolist()
        notes += status["notes"]
        assert seen.items() <= contents(rosters).items()
        seen = contents(rosters)
        fixed = sorted({path.parts[0] for path in seen})
        assert fixed == [str(day(due + LEAD + 1)) for due in DUE if due <= night]

    tables = [pd.read_csv(rosters / name / "roster.csv") for name in fixed]
    days = pd.concat(tables).query("ward == 'Ash'")["date"].tolist()
    assert days == [str(day(DUE[0] + LEAD + 1 + n)) for n in range(len(DUE) * PERIOD)]
    for due, table in zip(DUE, tables, strict=True):
        plan = pd.read_csv(hospital.out / "published" / str(day(due)) / "plan.csv")
        assert table["nurses"].tolist() == plan["nurses"].tolist()
    late = [json.loads((rosters / name / "roster.json").read_text())["late_days"] for name in fixed]
    assert late == [2 * (due in MISSED) for due in DUE]
    assert sum("2 days late" in note for note in notes) == 1

    shown = hospital.latest("outlook.csv").merge(pd.concat(tables), on=["date", "ward"])
    assert len(shown) == 9
    assert (shown["rostered"] == shown["nurses"]).all()
