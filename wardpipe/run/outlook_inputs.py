"""The files that the outlook reads."""

from wardpipe.run.staffing_inputs import StaffingInputs


class OutlookInputs(StaffingInputs):
    """Each property is a value that a stage can ask for."""
