"""Files and stays, read into one daily table with findings.

Reading goes down these steps, and the leave file and a published plan share the first three:

    files/   bytes of any format -> columns of text
    layout/  columns of text -> a table with a header, and what each row and column is for
    cells/   a column's text -> dates and numbers
    daily/   wide or long tables -> the census
    stays/   admissions and discharges -> the census
"""

from wardpipe.census.files.sources import source_files
from wardpipe.census.leave import read_leave
from wardpipe.census.long_form import long_table
from wardpipe.census.published import read_plan
from wardpipe.census.reading import read_census
from wardpipe.census.review import review
from wardpipe.census.table import Census, Finding

__all__ = [
    "Census",
    "Finding",
    "long_table",
    "read_census",
    "read_leave",
    "read_plan",
    "review",
    "source_files",
]
