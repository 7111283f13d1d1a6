"""Files and stays, read into one daily table with findings."""

from wardpipe.census.long_form import long_table
from wardpipe.census.reading import read_census
from wardpipe.census.table import Census, Finding

__all__ = ["Census", "Finding", "long_table", "read_census"]
