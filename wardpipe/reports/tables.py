"""Where `frames` and `csv_files` were, until their importers have moved."""

from wardpipe.reports.csv_files import write_csv
from wardpipe.reports.frames import by_day_and_ward

__all__ = ["by_day_and_ward", "write_csv"]
