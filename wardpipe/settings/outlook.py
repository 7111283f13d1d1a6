"""The `[roster]` and `[outlook]` tables."""

from wardpipe.settings.section import Section


class RosterSettings(Section):
    """The periods for which a plan is fixed."""


class OutlookSettings(Section):
    """The changes that may be made at short notice."""
