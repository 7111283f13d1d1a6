"""The commands as one group, and the one place where a failure becomes a message."""

import atexit
import errno
import gc
import os
import sqlite3
import sys
from typing import Any

import click

from wardpipe.cli import evaluating, planning, reading, upkeep
from wardpipe.errors import InputError

BAD_INPUT, MACHINE_FAULT = 2, 1

_RERUN = "Finished work is kept, so the same command goes on from there."


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # as after `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except Exception as error:
            if (explained := _explain(error)) is None:
                raise
            click.echo(f"Error: {explained[0]}", err=True)
            ctx.exit(explained[1])


def _explain(error: BaseException | None) -> tuple[str, int] | None:
    """A message and an exit code. Dagster and SQLAlchemy wrap the error that matters."""
    while error is not None:
        if isinstance(error, InputError):
            return str(error), BAD_INPUT
        if isinstance(error, OSError) and error.errno is not None:
            where = f" ({error.filename})" if error.filename else ""
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                return f"{error.strerror}{where}. Free some space. {_RERUN}", MACHINE_FAULT
            cure = "Close any program that has the file open, or choose another --out or --home."
            return f"{error.strerror}{where}. {cure}", BAD_INPUT
        if isinstance(error, MemoryError):
            cure = "Lower count under [scenarios], or plan fewer wards at once."
            return f"There is not enough memory. {cure}", MACHINE_FAULT
        if isinstance(error, sqlite3.Error):
            return (
                f"Dagster's run history failed: {error}. Free some space, or delete the folder "
                f"dagster/history under --home, which holds no results. {_RERUN}"
            ), MACHINE_FAULT
        if type(error).__module__.startswith("psycopg"):
            cure = "Check the server, and storage in dagster/dagster.yaml under --home."
            return f"Dagster's PostgreSQL failed: {str(error).strip()}\n{cure}", MACHINE_FAULT
        error = error.__cause__
    return None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wardpipe")
def main() -> None:
    """From a daily ward census to a nurse staffing plan, under uncertainty."""
    # Imports make a million lasting objects. Scanning them for cycles, again and again and once
    # more at exit, would take a fifth of a nightly run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


for _command in (
    planning.plan,
    evaluating.backtest,
    evaluating.tune,
    reading.census,
    reading.init,
    upkeep.ui,
    planning.backfill,
    planning.publish,
    upkeep.prune,
):
    main.add_command(_command)
