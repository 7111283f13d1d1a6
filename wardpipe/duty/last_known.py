"""The wards, staff and leave as last read, which stand in for a file that cannot be read."""

import csv
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from wardpipe.duty.identities import Identities
from wardpipe.errors import InputError
from wardpipe.names import unguard_formula
from wardpipe.rostering.inputs import StaffFiles
from wardpipe.rostering.people import COVER_TABLE, Leave, LeaveDay, Nurse
from wardpipe.rostering.published_rotas import PublishedRotas
from wardpipe.store.atomic import write_atomically


@dataclass(frozen=True)
class LastKnown:
    wards: dict[str, str] = field(default_factory=dict)  # by each of their spellings
    census_ends: date | None = None
    listed: tuple[Nurse, ...] = ()  # on the staff list of the settings
    given: tuple[Nurse, ...] = ()  # not on that list, but on one that a rota was published with
    away: dict[str, tuple[date, ...]] = field(default_factory=dict)  # days to come, by the files

    @staticmethod
    def of(home: Path | None) -> "LastKnown":
        with suppress(OSError, ValidationError):
            if home is not None:
                return _ADAPTER.validate_json(_file(home).read_bytes())
        return LastKnown()

    @staticmethod
    def from_rotas(folder: Path | None) -> "LastKnown":
        """Return the wards of the newest period's rotas, for a home that has kept none yet."""
        wards = {}
        for file in sorted(folder.glob(f"????-??-??/v*/{COVER_TABLE}"))[-1:] if folder else ():
            with suppress(OSError, ValueError, KeyError), file.open(encoding="utf-8-sig") as lines:
                wards = {unguard_formula(row["ward"]): None for row in csv.DictReader(lines)}
        return LastKnown({ward: ward for ward in wards})

    def staff(self, files: StaffFiles, rotas: PublishedRotas) -> tuple[list[Nurse], list[str]]:
        """Return today's staff, and a note if they are not simply those of the staff list."""
        if files.asked.staff is not None:
            return files.staff.nurses, []
        try:
            staff, notes = files.listed_staff, []
        except (InputError, OSError):
            staff = list(self.listed)
            notes = [
                "The staff list cannot be read, so the last good one is used. "
                "`wardpipe read staff FILE` says what is wrong."
            ]
        listed = Identities(staff)
        staff = [*staff, *(nurse for nurse in self.given if not listed.has(nurse))]
        if not staff and (staff := _staff_of(rotas)):
            notes.append(
                "No staff list is known, so everyone is held to the rules under [rota] and may "
                "work on any ward. Set staff under [rota]."
            )
        return staff, notes

    def with_staff(self, files: StaffFiles, has_log: bool) -> "LastKnown":
        """Return these with the staff lists that can now be read."""
        listed, given = Identities(self.listed), {nurse.name: nurse for nurse in self.given}
        with suppress(InputError, OSError):
            listed = Identities(files.listed_staff)
        if files.asked.staff is not None:
            given |= {nurse.name: nurse for nurse in files.staff.nurses}
        return replace(
            self,
            listed=tuple(listed.nurses.values()) if has_log else (),  # else no name is needed
            given=tuple(nurse for nurse in given.values() if not listed.has(nurse)),
        )

    @property
    def leave(self) -> Leave:
        return {name: dict.fromkeys(days, LeaveDay()) for name, days in self.away.items()}

    def with_leave(self, leave: Leave, today: date) -> "LastKnown":
        """Return these with the days of this leave from today on. Why anyone is off is not kept."""
        away = {name: tuple(sorted(d for d in days if d >= today)) for name, days in leave.items()}
        return replace(self, away={name: days for name, days in away.items() if days})

    def save(self, home: Path) -> None:
        """Keep these in the home. They can be read again, so a failure to write is passed over."""
        with suppress(OSError):
            if self != LastKnown.of(home):
                home.mkdir(parents=True, exist_ok=True)
                _file(home).parent.mkdir(0o770, exist_ok=True)
                with FileLock(_file(home).with_suffix(".lock")):
                    write_atomically(_file(home), _ADAPTER.dump_json(self))


_ADAPTER = TypeAdapter(LastKnown)


def _staff_of(rotas: PublishedRotas) -> list[Nurse]:
    """Return everyone on the published rotas, as far as those describe them."""
    rules, places, staff = rotas.settings.rota.work_rules, rotas.places, {}
    wards = tuple(dict.fromkeys(places.wards.values()))
    for contents in map(rotas.read, rotas.records()):
        for _, name, ward, _, grade in (*contents.missed, *contents.duties):
            home = known.ward if (known := contents.provenance.people.get(name)) else ward
            staff[name] = Nurse(name, home, grade, 0, rules, places.shifts, wards)
    return list(staff.values())


def _file(home: Path) -> Path:
    return home / "duty" / "last_known.json"
