"""What a check concludes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    passed: bool
    message: str
