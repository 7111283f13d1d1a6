"""python -m benchmarks.rota.hospital_rota: four weeks of long days and nights, by the command."""

import re
from pathlib import Path

import pandas as pd

from benchmarks.measuring import IS_REAL, REAL, Run, against, run, scratch, show
from wardpipe.example.staff import staff_files

_STAFF = 130  # simulated, and shared out as the plan's shifts are
_MORE_SETTINGS = """
[census]
path = "census.csv"
[schedule]
timezone = "Europe/London"
[roster]
days = 28
[rota]
staff = "staff.csv"
leave = "leave.csv"
requests = "requests.csv"
"""


def main() -> None:
    if not IS_REAL:
        print("The study's wards are not here.")
        return
    with scratch() as folder:
        shared = _rota(folder, 1, shares_staff=True)
        print(shared.output)
        mended = _mend(folder)
        print(mended.output)
        seven, seventy = _rota(folder, 1, shares_staff=False), _rota(folder, 10, shares_staff=False)
        print(seven.output, seventy.output)
    runs = {"7 wards that share staff": shared, "one day's sickness": mended}
    runs |= {"7 wards apart": seven, "70 wards apart": seventy}
    rows = ((name, f"{r.seconds:.1f}", f"{r.megabytes:,.0f}") for name, r in runs.items())
    show(("rota", "seconds", "MB"), *rows)
    against("seven wards within 60 s and 2 GB", shared.seconds <= 60 and shared.megabytes <= 2000)
    against("sickness mended within 10 s", mended.seconds <= 10)
    against("70 wards within ten times as long", seventy.seconds <= 10 * seven.seconds)


def _rota(folder: Path, copies: int, shares_staff: bool) -> Run:
    """The study's wards, so many times over. The plan is made first, and is not timed."""
    study = pd.read_csv(REAL / "study_wards.csv", index_col=0)
    census = pd.concat([study, *(study.add_suffix(f" {n}") for n in range(2, copies + 1))], axis=1)
    census.to_csv(folder / "census.csv")
    settings = (REAL / "study_shifts.toml").read_text()
    settings = re.sub(r"pool = (\d+)", lambda pool: f"pool = {int(pool[1]) * copies}", settings)
    (folder / "wardpipe.toml").write_text(settings + _MORE_SETTINGS)
    run(folder, "plan")
    plan = pd.read_csv(folder / "out/shifts.csv", parse_dates=["date"])
    shifts = plan.groupby(["ward", "grade"])["nurses"].sum()
    headcounts = (shifts * _STAFF * copies / shifts.sum()).round().astype(int).to_dict()
    first = plan["date"].min().date()
    files = staff_files(headcounts, first, 49, night="night", shares_staff=shares_staff)
    for kind, text in files.items():
        (folder / f"{kind}.csv").write_text(text)
    return run(folder, "rota")


def _mend(folder: Path) -> Run:
    """Someone who is not spare falls ill in the second week."""
    rota, cover = (pd.read_csv(folder / "out" / name) for name in ("rota.csv", "rota_cover.csv"))
    needed = rota.merge(cover.query("on_duty == rostered and grade == 'registered'"))
    needed.iloc[[len(needed) // 3]][["name", "date"]].to_csv(folder / "sick.csv", index=False)
    return run(folder, "rota", "--keep", "out/rota.csv", "--leave", "sick.csv", "--out", "mended")


if __name__ == "__main__":
    main()
