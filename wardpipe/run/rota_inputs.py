"""The files that the rota reads."""

from wardpipe.run.staffing_inputs import StaffingInputs


class RotaInputs(StaffingInputs):
    """Each property is a value that a stage can ask for."""
