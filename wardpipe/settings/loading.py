"""Reading a settings file, with errors that name the key and the cure."""

import codecs
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from wardpipe.census_flags import with_flags
from wardpipe.errors import InputError
from wardpipe.models.protocol import Blend
from wardpipe.models.registry import MODELS, model_named, resolve
from wardpipe.names import did_you_mean
from wardpipe.settings.schema import Settings
from wardpipe.settings.section import dotted
from wardpipe.settings.shifts import ShiftSettings
from wardpipe.settings.staffing import GradeRules, GradeSettings, WardGradeSettings, WardSettings

_MAX_BYTES = 10_000_000
_CURE = "Give --config a TOML file, such as the one that `wardpipe init` writes."

_TABLES: dict[str, type[BaseModel]] = {
    name: field.annotation
    for name, field in Settings.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
}


def load_settings(path: Path | None, census_options: Mapping[str, str] | None = None) -> Settings:
    """Settings from a file, or the defaults. `census_options` override keys of `[census]`."""
    try:
        tables = tomllib.loads(settings_text(path)) if path else {}
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text and ward names in straight quotes, "
            "write dates as 2025-03-31, decimals with a point, and paths in 'single quotes'."
        ) from None
    if census_options and isinstance(tables.setdefault("census", {}), dict):
        tables["census"] = with_flags(tables["census"], census_options)
    return parse_settings(tables, path)


def parse_settings(tables: Mapping[str, Any], path: Path | None = None) -> Settings:
    """Validate tables shaped like the file's. Relative paths start from the folder of `path`."""
    try:
        try:
            folder = path.absolute().parent if path else Path.cwd()
            settings = Settings.model_validate(tables, context={"folder": folder})
        except ValidationError as error:
            raise InputError(_explain(error, (), Settings)) from None
        _check_models(settings)
    except InputError as error:
        raise InputError(f"{path or 'Settings'}: {error}") from None
    return settings


def settings_text(path: Path) -> str:
    """The file's text, also as Windows editors save it."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is over 10 MB, so it is not a settings file.")
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return re.sub(r"\r\n?", "\n", raw.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the settings {path}: {error.strerror}. {_CURE}") from None
    except UnicodeDecodeError as error:
        if b"\0" in raw:
            raise InputError(f"{path} is not a text file. {_CURE}") from None
        line = raw[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None


def _check_models(settings: Settings) -> None:
    """Model options are checked against each model's own class, which only the registry knows."""
    for name in (settings.forecast.model, *(settings.backtest.models or ())):
        resolve(name)
    tables: list[tuple[tuple[str, ...], str | None]] = [
        *((("models", name), None) for name in (*settings.models, *settings.tuned_until)),
        *(
            (("wards", w, "models", name), w)
            for w, o in settings.wards.items()
            for name in o.models
        ),
    ]
    for where, ward in tables:
        name = where[-1]
        if name not in MODELS:
            raise InputError(f"there is no model '{name}'. {did_you_mean(name, MODELS)}")
        model = model_named(name)
        if ward is not None and (isinstance(model, Blend) or model.joint):
            raise InputError(f"all wards share {name}. Set its options under [models.{name}].")
        try:
            settings.options(name, ward)
        except ValidationError as error:
            raise InputError(_explain(error, where, model.options)) from None


def _explain(error: ValidationError, within: tuple[str, ...], root: type[BaseModel]) -> str:
    lines: dict[str, str] = {}
    for problem in error.errors():
        # Besides keys, a location holds list positions and the names of a union's members.
        keys = [key for key in problem["loc"] if isinstance(key, str) and "[" not in key[1:]]
        name = dotted(*within, *keys)
        if problem["type"] == "extra_forbidden":
            lines[name] = f"{name} is not a setting. {_advice(keys, root)}"
        elif problem["type"] == "missing":
            lines[name] = f"{name} is missing."
        else:
            given = f" = {problem['input']!r}"
            # An address for alerts can hold a password, and errors end up in logs.
            if isinstance(problem["input"], dict) or keys[:1] == ["alerts"] or "://" in given:
                given = ""
            cause = (
                problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            )
            cause = cause.replace("a valid tuple", "a list in [brackets]")
            cause = re.sub("a valid dictionary.*", "a table", cause)
            # A check across tables has no one place, and names the keys itself.
            lines.setdefault(name, f"{name}{given}: {cause}." if name else cause)
    return "\n".join(lines.values())


def _advice(keys: Sequence[str], root: type[BaseModel]) -> str:
    *tables, key = keys
    section = _section_at(tables, root)
    if root is Settings:
        if section is WardGradeSettings and key in GradeSettings.model_fields:
            return f"All wards share it. Put it under [{dotted(*tables[-2:])}]."
        if section is WardGradeSettings and key in WardSettings.model_fields:
            return f"Put it under [{dotted(*tables[:2])}]."
        if section is ShiftSettings and key in GradeRules.model_fields:
            return (
                "Put it under [staffing] or a grade, as a table by shift: "
                f"{key} = {{ {dotted(tables[-1])} = ... }}."
            )
        for name, other in _TABLES.items():
            if key in other.model_fields:
                return f"Put it under [{name}]."
    known = [field.alias or name for name, field in section.model_fields.items()]
    return did_you_mean(key, known) if known else "This table has no keys."


def _section_at(tables: Sequence[str], root: type[BaseModel]) -> type[BaseModel]:
    """The class of the table that these keys lead to."""
    section, keys = root, iter(tables)
    for key in keys:
        if (field := section.model_fields.get(key)) is None:
            break
        if get_origin(field.annotation) is dict:
            next(keys, None)  # a name of the user's choosing
        kinds = (field.annotation, *get_args(field.annotation))
        inner = (kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel))
        section = next(inner, section)
    return section
