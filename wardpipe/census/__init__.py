"""Files and stays, read into one daily table with findings. `tables` reads their cells.

daily/   wide or long tables -> the census
stays/   admissions and discharges -> the census
"""

from wardpipe.census.leave import (
    leave_findings,
    read_leave,
    read_leave_by_grade,
    read_leave_by_name,
)
from wardpipe.census.long_form import long_table
from wardpipe.census.published import read_plan, read_shift_plan
from wardpipe.census.reading import read_census
from wardpipe.census.review import review
from wardpipe.census.table import Census, Finding
from wardpipe.tables.files.sources import source_files

__all__ = [
    "Census",
    "Finding",
    "leave_findings",
    "long_table",
    "read_census",
    "read_leave",
    "read_leave_by_grade",
    "read_leave_by_name",
    "read_plan",
    "read_shift_plan",
    "review",
    "source_files",
]
