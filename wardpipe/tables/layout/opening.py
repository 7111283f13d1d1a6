"""From a file to its one table."""

from wardpipe.errors import InputError
from wardpipe.phrases import listed
from wardpipe.tables.files.sources import Source, read_grids
from wardpipe.tables.layout.header import find_table
from wardpipe.tables.layout.sheet import Sheet


def open_table(
    file: Source,
    encoding: str | None,
    sheet: str | None = None,
    cure: str = "Choose one with --sheet, or sheet under [census].",
    usual_sheet: str = "",
) -> Sheet:
    """In a workbook: the chosen sheet, else the one with the usual name, else the only table."""
    grids = read_grids(file, sheet, encoding)
    usual = [grid for grid in grids if usual_sheet and grid.sheet.lower() == usual_sheet]
    tables, failures = [], []
    for grid in usual or grids:
        try:
            tables.append(find_table(grid))
        except InputError as error:
            failures.append((len(grid), error))
    if len(tables) > 1:
        names = listed((table.grid.sheet for table in tables), 30)
        raise InputError(f"{file} has several sheets with a table of dates: {names}. {cure}")
    if tables:
        return tables[0]
    if failures:
        raise max(failures, key=lambda failure: failure[0])[1]
    raise InputError(f"{file} has no sheet that is not hidden. {cure}")
