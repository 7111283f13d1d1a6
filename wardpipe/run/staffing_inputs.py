"""The staffing rules, with the leave and the kept plan that a request names."""

from functools import cached_property
from pathlib import Path

from wardpipe.census import leave_findings
from wardpipe.run.grade_leave import known_leave, leave_files
from wardpipe.run.hospital_files import HospitalFiles
from wardpipe.run.kept import read_kept, read_kept_by_shift
from wardpipe.staffing.rules import KeptShifts, KeptTotals, Leave, Rules


class StaffingInputs(HospitalFiles):
    def input_paths(self) -> list[Path]:
        return [*super().input_paths(), *(path for path, _ in leave_files(self.settings))]

    @cached_property
    def ward_rules(self) -> Rules:
        """From the settings alone."""
        return Rules(self.settings)

    @cached_property
    def known_rules(self) -> Rules:
        return Rules(self.settings, self.leave, self.kept, kept_shifts=self._published[1])

    @cached_property
    def leave(self) -> Leave:
        leave = known_leave(self.settings)
        for path in dict(leave_files(self.settings)):
            for finding in leave_findings(path, self.settings.census):
                if finding.warning:
                    self.progress.warn(finding.message)
        return leave

    @property
    def kept(self) -> KeptTotals:
        return self._published[0]

    @property
    def keeps_a_plan(self) -> bool:
        return self.request.keep is not None

    @cached_property
    def _published(self) -> tuple[KeptTotals, KeptShifts]:
        if (keep := self.request.keep) is None:
            return {}, {}
        if self.settings.has_shifts_or_grades:
            return read_kept_by_shift(keep, self.census, self.settings)
        return read_kept(keep, self.census, self.settings), {}
