"""Accounting for the columns that a reader has no use for."""

from collections.abc import Sequence

from wardpipe.phrases import listed
from wardpipe.tables.cells.column import Column
from wardpipe.tables.findings import Finding
from wardpipe.tables.layout import roles, words
from wardpipe.tables.layout.sheet import Sheet


def varies(column: Column) -> bool:
    return len(set(column.sample)) > 1 or bool(column.filled.any() and not column.filled.all())


def unread(sheet: Sheet, columns: Sequence[Column]) -> list[Finding]:
    """Name those that could bear on the result: they vary, and are no note, name or number."""
    found = [
        column
        for column in columns
        if varies(column)
        and not roles.is_aside(column)
        and not (words.is_person(column.header) or words.is_row_number(column.header))
    ]
    message = (
        f"{sheet}: not used, and so every row counts whatever it has under {listed(found)}. To "
        "count only some rows, set keep_rows or drop_rows under [census]."
    )
    return [Finding("layout", message, warning=False)] if found else []
