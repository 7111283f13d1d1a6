"""Asking which reading of a file is meant, with the exact setting that chooses each."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings

Changes = Mapping[str, Any]  # to the keys of [census]


@dataclass(frozen=True)
class Reading:
    """One thing that a file could mean."""

    says: str
    changes: Changes


class Doubt(InputError):
    """The file could mean any of the readings. Their changes are on top of `settings`."""

    def __init__(
        self, problem: str, readings: Sequence[Reading] = (), settings: CensusSettings | None = None
    ) -> None:
        self.problem, self.readings = problem, readings
        lines = [problem]
        for number, reading in enumerate(readings, start=1):
            given = changed(settings or CensusSettings(), reading.changes)
            whole = {key: getattr(given, key) for key in reading.changes}
            lines.append(f"{number}. {reading.says}.")
            lines += [f"     under [census]:  {key} = {_toml(v)}" for key, v in whole.items()]
            lines.append(f"     or as a flag:    {' '.join(map(_flags, whole, whole.values()))}")
        super().__init__("\n".join(lines))


def changed(settings: CensusSettings, changes: Changes) -> CensusSettings:
    """Tables and lists of texts are added to, so that one answer does not undo another."""
    values = dict(changes)
    for key, value in changes.items():
        if isinstance(before := getattr(settings, key), dict):
            values[key] = before | {k: _joined(before.get(k, ()), v) for k, v in value.items()}
        elif key in ("blank_texts", "open_texts", "exclude", "keep"):
            values[key] = _joined(before, value)
    return settings.model_copy(update=values)


def setting(key: str, value: object) -> str:
    """One setting and its flag, for the middle of a sentence."""
    return f"{key} = {_toml(value)} under [census] (or {_flags(key, value)})"


def flag_of(key: str) -> str:
    """`--keep` is the plan's own."""
    return "--keep-ward" if key == "keep" else f"--{key.replace('_', '-')}"


def _joined(before: Sequence[str], more: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*before, *more]))


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(each)}' for key, each in value.items())} }}"
    return str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def _flags(key: str, value: object) -> str:
    if isinstance(value, Mapping):
        texts = [f"{name}={text}" for name, each in value.items() for text in each]
    else:
        texts = list(value) if isinstance(value, tuple | list) else [str(value)]
    return " ".join(f"{flag_of(key)} {_for_a_shell(text)}" for text in texts)


def _for_a_shell(text: str) -> str:
    """Double quotes where they are safe, since Windows knows no others."""
    if re.fullmatch(r"\w[\w.=:/-]*", text):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\"'\"'") + "'"
    return f'"{text}"'
