"""Writing a table as CSV that a spreadsheet opens safely."""

from pathlib import Path
from typing import TextIO

import pandas as pd

from wardpipe.names import guard_formula

_NAMES = ("ward", "shift", "grade", "name", "from", "to")  # the columns that users word


def write_csv(table: pd.DataFrame, target: Path | TextIO) -> None:
    """Names stay text when a spreadsheet opens the file."""
    names = {key: table[key].dropna().unique() for key in _NAMES if key in table}
    for key, distinct in names.items():
        if guarded := {name: safe for name in distinct if (safe := guard_formula(name)) != name}:
            table = table.assign(**{key: table[key].astype(object).replace(guarded)})
    # The mark tells Excel that the file is UTF-8. Plain ASCII needs none.
    is_plain = all(name.isascii() for distinct in names.values() for name in distinct)
    encoding = "utf-8" if is_plain else "utf-8-sig"
    table.to_csv(target, index=False, lineterminator="\n", encoding=encoding)
