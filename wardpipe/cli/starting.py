"""The commands to start from: a hospital's settings, or a simulated hospital."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import compress
from pathlib import Path

import click

from wardpipe.cli.options import PATH, Day, with_request
from wardpipe.errors import InputError
from wardpipe.run.request import SETTINGS_FILE, Request


@click.command()
@click.option("--force", is_flag=True, help="Replace a settings file that is already there.")
@click.option(
    "--shifts",
    type=click.Choice(["long", "three"], case_sensitive=False),
    help="Plan by shift: a long day and a night, or early, late and night.",
)
@click.option("--grades", is_flag=True, help="Plan registered nurses and support workers apart.")
@with_request
def init(request: Request, force: bool, shifts: str | None, grades: bool) -> None:
    """Write a commented wardpipe.toml for the wards in CENSUS. --out or --config says where."""
    from wardpipe.cli.terminal import read_any_length, say
    from wardpipe.run.wiring import Run
    from wardpipe.settings.template import starting_settings
    from wardpipe.store.atomic import write_atomically

    target = request.out / SETTINGS_FILE if request.out else request.config or SETTINGS_FILE
    if target.exists() and not force:
        raise InputError(f"{target} already exists. Pass --force to replace it, or name another.")
    # Settings that exist say how to read this census, and are carried over.
    known = request.config if request.config and request.config.exists() else None
    run = Run(replace(request, config=known))
    found = read_any_length(run)
    wards = list(compress(found.wards, found.reporting(found.last_day)))
    text = starting_settings(run.census_path, run.settings, wards, target.parent, shifts, grades)
    write_atomically(target, text.encode())
    flag = "" if target == SETTINGS_FILE else f" --config {target}"
    say(f"Wrote {target}. Set your pool, costs and ratios there, then run: wardpipe plan{flag}")


@click.command()
@click.argument("folder", type=PATH)
@click.option("--until", type=Day(), help="The census's last day. Default: yesterday.")
def example(folder: Path, until: date | None) -> None:
    """Write a simulated hospital with shifts, grades, a roster and staff into FOLDER."""
    from wardpipe.cli.terminal import say
    from wardpipe.example.by_shift import hospital_files
    from wardpipe.store.atomic import write_atomically

    if until is not None and not 2000 <= until.year < 2100:
        raise InputError(f"--until cannot be {until}. Choose a day from 2000 to 2099.")
    files = hospital_files(until or date.today() - timedelta(days=1))
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} already exists, and is kept. Name a new folder.")
    for name, text in files.items():
        write_atomically(folder / name, text.encode())
    say(f"Wrote a simulated hospital to {folder}: {', '.join(files)}.")
    say("In that folder, run: wardpipe plan, wardpipe rota or wardpipe outlook")
