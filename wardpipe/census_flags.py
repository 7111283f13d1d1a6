"""The keys of `[census]` that are also flags. `--help` imports this, so it needs no library."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from wardpipe.errors import InputError


class Flag(NamedTuple):
    value: str
    help: str
    takes: Literal["one", "several", "pairs"] = "one"  # the last two may be repeated


FLAGS = {
    "date_column": Flag("HEADER", "The census's column of dates."),
    "ward_column": Flag("HEADER", "Its column of ward names. Repeat it to join two.", "several"),
    "count_column": Flag("HEADER", "Its column of counts."),
    "sheet": Flag("NAME", "Its sheet, in a workbook, or all. May be repeated.", "several"),
    "shape": Flag("SHAPE", "What a row is: wide, long, stays, nights or events."),
    "keep_rows": Flag("HEADER=TEXT", "Count only such rows. May be repeated.", "pairs"),
    "drop_rows": Flag("HEADER=TEXT", "Leave such rows out. May be repeated.", "pairs"),
    "daily_count": Flag("WHICH", "Of a day's several counts: first, last, highest or sum."),
    "repeats": Flag("WHICH", "Of a patient's rows that overlap: first, last or all."),
    "admission_column": Flag("HEADER", "When each stay begins."),
    "discharge_column": Flag("HEADER", "When it ends, or its length."),
    "patient_column": Flag("HEADER", "What identifies a patient."),
    "blank_texts": Flag("TEXT", "A text that stands for an empty cell.", "several"),
    "open_texts": Flag("TEXT", "A discharge that means still in, or latest.", "several"),
    "date_order": Flag("ORDER", "day-first, month-first or year-first."),
    "decimal": Flag("MARK", "The mark before decimals."),
    "unit": Flag("UNIT", "What the counts are: patients or percent."),
    "range_end": Flag("WHICH", "The last day of a range of leave: included or excluded."),
    "include": Flag("WARD", "Read only such wards.", "several"),
    "exclude": Flag("WARD", "Leave a ward out.", "several"),
    "keep": Flag("WARD", "A ward, whatever it looks like.", "several"),
    "merge": Flag("NEW=OLD", "Count a ward under another name.", "pairs"),
    "start_date": Flag("DATE", "The first day to count."),
    "extract_date": Flag("DATE", "The last day to count, or last-discharge."),
}
EVERYDAY = ("date_column", "ward_column", "count_column", "sheet")  # in every command's help
# A flag or an answer adds to these lists, and to the tables. It replaces any other setting.
ADDED_TO = ("blank_texts", "open_texts", "include", "exclude", "keep")
NO_TEXT = "(none)"  # as in --drop-rows "Status=(none)", which says that every status counts


def flag_of(key: str) -> str:
    """`--keep` is the plan's own."""
    return "--keep-ward" if key == "keep" else f"--{key.replace('_', '-')}"


def with_flags(table: Mapping[str, Any], options: Mapping[str, str]) -> dict[str, Any]:
    """The `[census]` table under the flags. A repeated flag has a line for each value."""
    merged = dict(table)
    for key, text in options.items():
        takes = FLAGS[key].takes if key in FLAGS else "one"
        values = list(dict.fromkeys(text.split("\n")[::-1]))[::-1]
        if takes == "pairs":
            merged[key] = _with_pairs(key, merged.get(key, {}), values)
        elif key in ADDED_TO:
            merged[key] = _extended(merged.get(key, []), values)
        else:
            merged[key] = values if takes == "several" and len(values) > 1 else values[-1]
    return merged


def _with_pairs(key: str, table: object, pairs: list[str]) -> object:
    if not isinstance(table, dict):  # the settings' own check will say so
        return table
    merged = dict(table)
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not (name and equals):
            raise InputError(f"Write {flag_of(key)} as {FLAGS[key].value}.")
        merged[name] = _extended(merged.get(name, []), [text] * (text != NO_TEXT))
    return merged


def _extended(before: object, more: list[str]) -> list[object]:
    kept = list(before) if isinstance(before, list | tuple) else [before]
    return kept + [text for text in more if text not in kept]
