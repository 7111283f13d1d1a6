"""From a path to a census: open each file, tell the shape, and hand over to its reader."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import get_args

from wardpipe.census.daily.percentages import Beds
from wardpipe.census.daily.reading import read_daily
from wardpipe.census.stays.reading import read_stays
from wardpipe.census.table import Census, Finding, Topic
from wardpipe.census.wards import WardBook
from wardpipe.errors import InputError
from wardpipe.phrases import listed
from wardpipe.settings.census import CensusSettings
from wardpipe.tables.files.sources import Source, existing_files, name_of, read_grids
from wardpipe.tables.findings import first_few
from wardpipe.tables.layout.header import NoRowsError, find_table
from wardpipe.tables.layout.opening import tables_in
from wardpipe.tables.layout.roles import is_stays
from wardpipe.tables.layout.sheet import Sheet
from wardpipe.tables.limits import MAX_CELLS, check_limit


def read_census(
    path: Source,
    settings: CensusSettings,
    beds: Mapping[str, int] | None = None,
    default_beds: int | None = None,
) -> Census:
    """Read a file, a folder of extracts or a data frame. Beds turn percentages into patients."""
    sheets, passed_over = _open_all(path, settings)
    path = Path(name_of(path))
    shapes = {is_stays(sheet, settings): file for file, sheet in sheets.items()}
    if len(shapes) > 1:
        raise InputError(
            f"{shapes[True]} lists stays, and {shapes[False]} has daily counts. Keep one kind of "
            "extract in the folder."
        )
    if True in shapes:
        census = read_stays(path, sheets, WardBook(settings))
    else:
        census = read_daily(path, sheets, WardBook(settings), Beds(beds, default_beds))

    # A folder's files mostly say the same things.
    of_files = [finding for sheet in sheets.values() for finding in sheet.grid.findings]
    distinct = list(dict.fromkeys([*passed_over, *of_files, *census.findings]))
    findings = []
    for topic in get_args(Topic):
        found = [finding for finding in distinct if finding.topic == topic]
        if len(sheets) > 1 and topic in ("layout", "corrections"):
            found = first_few(sorted(found, key=lambda f: not f.warning), "similar finding")
        findings += found
    return replace(census, findings=tuple(findings))


def _open_all(path: Source, settings: CensusSettings) -> tuple[dict[Path, Sheet], list[Finding]]:
    sheets: dict[Path, Sheet] = {}
    empty: list[NoRowsError] = []
    cells = 0
    for file in existing_files(path):
        try:
            grids = read_grids(file, settings.sheets, settings.encoding)
            sheet, *more = tables_in(file, grids, find_table)
            if more:
                names = listed((table.grid.sheet for table in (sheet, *more)), 30)
                raise InputError(
                    f"{file} has several sheets with a table of dates: {names}. Choose one with "
                    "--sheet, or sheet under [census]."
                )
        except NoRowsError as error:
            empty.append(error)
            continue
        sheets[Path(name_of(file))] = sheet
        cells += len(sheet.grid) * len(sheet.columns)
        check_limit(name_of(path), cells, MAX_CELLS, "cells", "Remove the oldest extracts.")
    if not sheets:
        raise empty[0]
    return sheets, [Finding("layout", str(error)) for error in empty]
