"""Wording that messages and findings share."""

from collections.abc import Iterable, Sequence
from datetime import date

from wardpipe.census.table import Finding

MOST_OF_A_KIND = 10  # findings given one by one before the rest are summed up


def listed(items: Iterable[object], most: int = 15) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def day_of(ordinal: int) -> date:
    return date.fromordinal(int(ordinal))


def first_few(findings: Sequence[Finding], noun: str) -> list[Finding]:
    """The first findings of one kind, and one more that counts the rest."""
    shown, rest = list(findings[:MOST_OF_A_KIND]), findings[MOST_OF_A_KIND:]
    if rest:
        warning = any(finding.warning for finding in rest)
        shown.append(Finding(rest[0].topic, f"And {counted(len(rest), f'more {noun}')}.", warning))
    return shown
