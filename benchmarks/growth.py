"""What each night adds to the disk."""

from benchmarks.measuring import CENSUS, CONFIG, against, megabytes_in, run, scratch, show

NIGHTS = 5
PARTS = {
    "Dagster's history": ".wardpipe/dagster",
    "the store": ".wardpipe/store",
    "the home's copies": ".wardpipe/nightly",
    "the outputs": "out",
}


def main() -> None:
    lines, sizes = CENSUS.read_text().splitlines(keepends=True), []
    with scratch() as folder:
        settings = f"{CONFIG.read_text()}\n[schedule]\nmax_census_age_days = 100000\n"
        (folder / "wardpipe.toml").write_text(settings)
        for days_left in range(NIGHTS, -1, -1):
            (folder / "census.csv").write_text("".join(lines[: len(lines) - days_left]))
            run(folder, "publish", "census.csv")
            sizes.append({name: megabytes_in(folder / part) for name, part in PARTS.items()})
    growth = {name: (sizes[-1][name] - sizes[0][name]) / NIGHTS for name in PARTS}
    show(("", "MB a night"), *((name, f"{size:.2f}") for name, size in growth.items()))
    against("under 0.5 MB of history a night", growth["Dagster's history"] < 0.5)
