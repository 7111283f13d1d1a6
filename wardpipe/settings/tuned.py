"""Writing tuning's choices into a copy of the user's settings, comments and all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import tomlkit

from wardpipe.names import name_key
from wardpipe.settings.loading import settings_text
from wardpipe.settings.schema import Settings

_PATHS = (("census", "path"), ("staffing", "leave"), ("schedule", "out"))


@dataclass(frozen=True)
class Choice:
    model: str
    ward: str | None  # None for a model that all wards share
    changes: Mapping[str, Any]  # empty where the default stands
    replaces: frozenset[str]  # keys from an earlier tuning
    default_rmse: float
    chosen_rmse: float


def tuned_text(
    source: Path | None, settings: Settings, choices: Sequence[Choice], cutoff: date
) -> str:
    document = tomlkit.parse(settings_text(source) if source else "")
    for table, key in _PATHS:  # the copy lives in another folder
        if (path := getattr(getattr(settings, table), key)) is not None:
            _table(document, table)[key] = str(path)
    typed = {name_key(name): name for name in settings.wards}
    for choice in choices:
        _table(document, "tuned_until")[choice.model] = cutoff
        where: tuple[str, ...] = ("models", choice.model)
        was_set = choice.model in settings.models
        if choice.ward is not None:
            where = ("wards", typed.get(name_key(choice.ward), choice.ward), *where)
            was_set = choice.model in settings.own(choice.ward).models
        if choice.changes or was_set:
            options = _table(document, *where)
            for key in choice.replaces & options.keys():
                del options[key]
            options.update(choice.changes)
    return tomlkit.dumps(document)


def _table(document: Any, *keys: str) -> Any:
    for depth, key in enumerate(keys, start=1):
        if key not in document:
            is_inline = isinstance(document, tomlkit.items.InlineTable)
            document[key] = (
                tomlkit.inline_table() if is_inline else tomlkit.table(depth < len(keys))
            )
        document = document[key]
    return document
