"""The `[rota]` table."""

from wardpipe.settings.section import Section


class RotaSettings(Section):
    """The staff, and the rules of their work."""
