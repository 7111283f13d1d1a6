"""What a reader noticed without having to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from wardpipe.phrases import counted

MOST_OF_A_KIND = 10  # findings given one by one before the rest are summed up

Topic = Literal["layout", "wards", "gaps", "corrections", "counts"]


@dataclass(frozen=True)
class Finding:
    """Something about a file that did not stop the reading, but that its owner should know."""

    topic: Topic  # each topic is one asset check
    message: str
    warning: bool = True  # False where nothing needs doing


def first_few(findings: Sequence[Finding], noun: str) -> list[Finding]:
    """The first findings of one kind, and one more that counts the rest."""
    shown, rest = list(findings[:MOST_OF_A_KIND]), findings[MOST_OF_A_KIND:]
    if rest:
        warning = any(finding.warning for finding in rest)
        shown.append(Finding(rest[0].topic, f"And {counted(len(rest), f'more {noun}')}.", warning))
    return shown
