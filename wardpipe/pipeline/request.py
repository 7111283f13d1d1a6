"""What a command or a Dagster run asks for, on top of the settings file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from wardpipe.evaluation.protocols import ProtocolName


@dataclass(frozen=True)
class Request:
    census: Path | None = None
    config: Path | None = None
    home: Path = Path(".wardpipe")
    out: Path | None = None
    census_options: Mapping[str, str] = field(default_factory=dict)
    # For a plan.
    model: str | None = None
    keep: Path | None = None
    # For a backtest or tuning.
    models: tuple[str, ...] | None = None
    end: date | None = None
    protocol: ProtocolName = "live"
