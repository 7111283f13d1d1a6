"""Now `wardpipe.phrases`."""

from wardpipe.phrases import counted, listed

__all__ = ["counted", "listed"]
