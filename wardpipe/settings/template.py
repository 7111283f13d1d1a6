"""The commented settings file that `wardpipe init` writes."""

import os
from collections.abc import Sequence
from pathlib import Path

import tomlkit

from wardpipe.settings.schema import Settings

_TEMPLATE = """\
# wardpipe's settings. A line that starts with # is off: remove the # to use it.
# Paths start from this file's folder.

{census}
# blanks = "zero"                  # a blank is an empty ward, rather than yesterday's count
# start_date = 2019-01-01          # for a file of stays: the first day that it is complete
# exclude = ["Day unit"]
# merge = {{ "New name" = ["Old name"] }}

[calendar]
# holidays = "GB-ENG"              # a country, or a country and region: "IE", "DE-BY"

[staffing]
# pool = 24                        # nurses a day for all wards; without it there is no limit
absence_rate = 1.0                 # nurses off unplanned on an average day, taken from the pool
nurse_cost = 200                   # of one nurse for one day
shortage_cost = 300                # of one patient without cover for one day
patients_per_nurse = 5
min_nurses = 1                     # on every open ward, however quiet
# max_nurses = 8                   # on any one ward
# max_shortage_probability = 0.2   # for any one ward and day
# weekly_nurse_days = 150          # for all wards, Monday to Sunday
# leave = "leave.csv"              # known leave, taken from the pool

[schedule]
# start = "schedule"               # or "sensor" or "both": what runs once `wardpipe ui` is up
time = "02:00"
timezone = "UTC"                   # such as "Europe/London"

# A ward can set its own costs, patients_per_nurse, min_nurses, max_nurses,
# max_shortage_probability and weekly_nurse_days, and these:
#   beds = 20
#   closed = [{{ from = 2027-03-01, to = 2027-03-14 }}]
{wards}"""


def starting_settings(census: Path, given: Settings, wards: Sequence[str], folder: Path) -> str:
    """Keeps what the census was read with: the `[census]` table, and beds for percentages."""
    reading = given.census.model_dump(exclude_defaults=True, exclude={"path"})
    if "merge" in reading:
        reading["merge"] = tomlkit.inline_table()
        reading["merge"].update(given.census.merge)
    tables = []
    for ward in wards:
        beds = given.rules(ward).beds
        header = f"\n[wards.{tomlkit.string(ward).as_string()}]\n"
        tables.append(header + (f"beds = {beds}\n" if beds else ""))
    return _TEMPLATE.format(
        census=tomlkit.dumps({"census": {"path": _from(folder, census), **reading}}).strip(),
        wards="".join(tables),
    )


def _from(folder: Path, path: Path) -> str:
    """Relative where the census lies within the folder, so that the two can move together."""
    path, folder = (Path(os.path.normpath(each.absolute())) for each in (path, folder))
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
