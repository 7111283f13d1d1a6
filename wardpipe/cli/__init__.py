"""The `wardpipe` command. Modules load the pipeline only when they run, so `--help` is instant."""

from wardpipe.cli.group import main

__all__ = ["main"]
