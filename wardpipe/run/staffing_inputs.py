"""The staffing rules, with the leave and the kept plan that a request names."""

from datetime import date
from functools import cached_property
from pathlib import Path

from wardpipe.census import read_leave
from wardpipe.errors import InputError
from wardpipe.run.hospital_files import HospitalFiles
from wardpipe.run.kept import read_kept
from wardpipe.staffing.rules import Rules


class StaffingInputs(HospitalFiles):
    def input_paths(self) -> list[Path]:
        leave = self.settings.staffing.leave
        return [*super().input_paths(), *([leave] if leave else [])]

    @cached_property
    def ward_rules(self) -> Rules:
        """From the settings alone."""
        return Rules(self.settings)

    @cached_property
    def known_rules(self) -> Rules:
        return Rules(self.settings, self.leave, self.kept)

    @cached_property
    def leave(self) -> dict[date, int]:
        if (path := self.settings.staffing.leave) is None:
            return {}
        if self.settings.staffing.pool is None:
            raise InputError("Leave is taken out of the pool, so set pool under [staffing] too.")
        return read_leave(path, self.settings.census)

    @cached_property
    def kept(self) -> dict[tuple[date, str], int]:
        keep = self.request.keep
        return {} if keep is None else read_kept(keep, self.census, self.settings)

    @property
    def keeps_a_plan(self) -> bool:
        return self.request.keep is not None
