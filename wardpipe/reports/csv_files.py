"""Writing a table as CSV that a spreadsheet opens safely."""

from pathlib import Path
from typing import TextIO

import pandas as pd

from wardpipe.names import guard_formula


def write_csv(table: pd.DataFrame, target: Path | TextIO) -> None:
    """A ward's name stays text when a spreadsheet opens the file."""
    if "ward" in table:
        table = table.assign(ward=table["ward"].map(guard_formula))
    # The mark tells Excel that the file is UTF-8. Plain ASCII needs none.
    is_plain = "ward" not in table or all(ward.isascii() for ward in table["ward"].unique())
    encoding = "utf-8" if is_plain else "utf-8-sig"
    table.to_csv(target, index=False, lineterminator="\n", encoding=encoding)
