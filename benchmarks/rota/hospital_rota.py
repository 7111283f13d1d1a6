"""python -m benchmarks.rota.hospital_rota: four weeks of long days and nights, by the command.

With --large, as under `make bench`, it also makes a rota for 70 wards, which takes minutes.
"""

import re
import shutil
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd

from benchmarks.measuring import IS_REAL, REAL, Run, against, run, scratch, show
from wardpipe.example.staff import staff_files

_HOSPITAL = REAL.parent / "hospital"  # seven wards that are short of staff
_SKILLS = """
[rota.skills.restraint]
least = { day = 2, night = 1 }
column = "PMVA"
[rota.skills.woman]
least = 1
column = "Gender"
value = "F"
"""
_STAFF = 1300  # on 70 wards: simulated, and shared out as the plan's shifts are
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


def main(is_large: bool = False) -> None:
    if not (IS_REAL and _HOSPITAL.is_dir()):
        print("The study's wards and the hospital that is made from them are not here.")
        return
    with scratch() as folder:
        shutil.copytree(_HOSPITAL, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        folder.chmod(0o700)
        run(folder, "rota", "--seconds", 1, "--out", "warm")  # forecasts and compiles, untimed
        staff = pd.read_csv(folder / "staff.csv", dtype=str)
        own_ward = staff.drop(columns="Fixed days off").assign(**{"Other wards": ""})
        own_ward.to_csv(folder / "own_ward.csv", index=False)
        runs = {"own ward only": run(folder, "rota", "--staff", "own_ward.csv", "--out", "apart")}
        with (folder / "wardpipe.toml").open("a") as settings:
            settings.write(_SKILLS)
        runs["every column"] = every = run(folder, "rota")
        apart, whole = (figures(folder / out, folder / "requests.csv") for out in ("apart", "out"))
        rows = ((key, f"{apart[key]:.4g}", f"{whole[key]:.4g}") for key in apart)
        show(("", *runs), *rows)
        runs["one day's sickness"] = mended = _mend(folder)
        if is_large:
            runs["70 wards apart"] = _seventy_wards(folder)
    print(*(f"{name}:\n{each.output}" for name, each in runs.items()), sep="\n")
    times = ((name, f"{r.seconds:.1f}", f"{r.megabytes:,.0f}") for name, r in runs.items())
    show(("rota", "seconds", "MB"), *times)
    for key, most in _AT_MOST.items():
        against(f"{key}, on their own wards, at most {most}", apart[key] <= most)
    against("every column within 60 s and 2 GB", every.seconds <= 60 and every.megabytes <= 2000)
    against("sickness mended within 10 s", mended.seconds <= 10)


_AT_MOST = {
    "single nights, % of runs": 5,
    "split weekends, % of those worked": 12,
    "single days off": 40,
    "changes between days and nights, each": 2.5,
    "unfilled shifts": 147,
    "unmet requests, %": 3,
}


def figures(out: Path, requests: Path) -> dict[str, float]:
    """Measure a rota from the letters of its lines, with none of the product's own counting."""
    rota = pd.read_csv(out / "rota.csv", parse_dates=["date"])
    days = pd.date_range(rota["date"].min(), rota["date"].max())
    grid = rota.assign(code=rota["shift"].str[0]).pivot(index="name", columns="date", values="code")
    lines = grid.reindex(columns=days).fillna(".").sum(axis=1).to_dict()
    text = "|".join(lines.values())
    saturdays = [t for t, day in enumerate(days[:-1]) if day.weekday() == 5]
    weekends = [line[t : t + 2].count(".") for line in lines.values() for t in saturdays]
    worked = [line.replace(".", "") for line in lines.values()]
    switches = [sum(a != b for a, b in pairwise(line)) for line in worked if len(set(line)) > 1]
    unmet = []
    for name, day, want in pd.read_csv(requests, parse_dates=["date"]).iloc[:, :3].to_numpy():
        if day in days:
            eve, own = f".{lines.get(name, '.' * len(days))}"[(day - days[0]).days :][:2]
            unmet.append(own == "." if want == "on" else own != "." or eve == "n")
    measured = (
        100 * re.findall("n+", text).count("n") / len(re.findall("n+", text)),
        100 * weekends.count(1) / (weekends.count(0) + weekends.count(1)),
        len(re.findall(r"(?<=[dn])\.(?=[dn])", text)),
        sum(switches) / len(switches),
        pd.read_csv(out / "unfilled.csv")["nurses"].sum(),
        100 * sum(unmet) / len(unmet),
    )
    cover = pd.read_csv(out / "rota_cover.csv").query("under_minimum")
    unsafe = len(cover.drop_duplicates(["date", "ward", "shift"]))
    return dict(zip(_AT_MOST, measured, strict=True)) | {"shifts under a minimum": unsafe}


def _mend(folder: Path) -> Run:
    """Mend the rota after someone who is not spare falls ill in its second week."""
    rota, cover = (pd.read_csv(folder / "out" / name) for name in ("rota.csv", "rota_cover.csv"))
    needed = rota.merge(cover.query("on_duty == rostered and grade == 'registered'"))
    needed.iloc[[len(needed) // 3]][["name", "date"]].to_csv(folder / "sick.csv", index=False)
    return run(folder, "rota", "--keep", "out/rota.csv", "--leave", "sick.csv", "--out", "mended")


def _seventy_wards(folder: Path) -> Run:
    """Make a rota for ten copies of the study's wards. The plan is made first, and is not timed."""
    study = pd.read_csv(REAL / "study_wards.csv", index_col=0)
    census = pd.concat([study, *(study.add_suffix(f" {n}") for n in range(2, 11))], axis=1)
    census.to_csv(folder / "census.csv")
    settings = (REAL / "study_shifts.toml").read_text()
    settings = re.sub(r"pool = (\d+)", lambda pool: f"pool = {int(pool[1]) * 10}", settings)
    (folder / "wardpipe.toml").write_text(settings + _MORE_SETTINGS)
    own = ("--home", "large_home", "--out", "large")
    run(folder, "plan", *own)
    plan = pd.read_csv(folder / "large/shifts.csv", parse_dates=["date"])
    shifts = plan.groupby(["ward", "grade"])["nurses"].sum()
    headcounts = (shifts * _STAFF / shifts.sum()).round().astype(int).to_dict()
    first = plan["date"].min().date()
    for kind, text in staff_files(headcounts, first, 49, night="night", shares_staff=False).items():
        (folder / f"{kind}.csv").write_text(text)
    return run(folder, "rota", *own)


if __name__ == "__main__":
    main(is_large="--large" in sys.argv[1:])
