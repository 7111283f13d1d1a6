"""The published plan that `--keep` names, matched to the census's wards."""

from datetime import date
from pathlib import Path

from wardpipe.census import Census, read_plan
from wardpipe.errors import InputError
from wardpipe.names import did_you_mean, name_key
from wardpipe.settings import Settings


def read_kept(path: Path, census: Census, settings: Settings) -> dict[tuple[date, str], int]:
    """Nurses by day and ward. Those published for wards that were merged since are added up."""
    wards = {name_key(ward): ward for ward in (*census.empty_wards, *census.wards)}
    for merged, parts in settings.census.merge.items():
        wards |= {name_key(part): wards.get(name_key(merged), merged) for part in parts}
    kept: dict[tuple[date, str], int] = {}
    for (day, name), nurses in sorted(read_plan(path, settings.census).items()):
        if (ward := wards.get(name_key(name))) is None:
            raise InputError(
                f"{path} has nurses for {name}, but the census has no such ward. "
                f"{did_you_mean(name, census.wards)} If it was renamed, use merge under [census]."
            )
        kept[day, ward] = kept.get((day, ward), 0) + nurses
    return kept
