"""Wording that messages and findings share."""

from collections.abc import Iterable
from datetime import date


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
