"""Files and stays, read into one daily table with findings. `tables` reads their cells.

daily/   wide or long tables -> the census
stays/   admissions and discharges -> the census
"""

from wardpipe.census.leave import read_leave
from wardpipe.census.long_form import long_table
from wardpipe.census.published import read_plan
from wardpipe.census.reading import read_census
from wardpipe.census.review import review
from wardpipe.census.table import Census, Finding
from wardpipe.tables import limits
from wardpipe.tables.files.sources import source_files

__all__ = [
    "Census",
    "Finding",
    "limits",
    "long_table",
    "read_census",
    "read_leave",
    "read_plan",
    "review",
    "source_files",
]
