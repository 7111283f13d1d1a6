"""The order of a folder's extracts, in which a later one corrects an earlier one."""

import re
from collections.abc import Sequence
from pathlib import Path

_STAMP = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_. ]?(0[1-9]|1[0-2])(?:[-_. ]?([0-3]\d))?(?!\d)")


def extract_order(files: Sequence[Path], last_days: Sequence[int]) -> list[int]:
    """Places from earliest to latest: by the dates in the names, or else by each file's last day.

    Ties keep the order given, which is by name. Times of saving are not used, since copying a
    folder changes them.
    """
    stamps = [found[-1] for file in files if (found := _STAMP.findall(file.stem))]
    if len(stamps) == len(files):
        return sorted(range(len(files)), key=lambda place: stamps[place])
    return sorted(range(len(files)), key=lambda place: last_days[place])
