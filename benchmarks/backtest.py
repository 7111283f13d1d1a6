"""The study's nine local models from an empty store, and then one more."""

from benchmarks.measuring import CENSUS, CONFIG, against, megabytes_in, run, scratch, show
from wardpipe.models.registry import DEFAULT

NINE = ("naive", "armsr", "ets", "arima", "linear", "lasso", "random_forest", "xgboost", "lightgbm")


def main() -> None:
    cases = {"nine models": NINE, f"then adding {DEFAULT}": (*NINE, DEFAULT)}
    runs, stores = [], []
    with scratch() as folder:
        for models in cases.values():
            options = ("--config", CONFIG, "--protocol", "study", "--models", ",".join(models))
            runs.append(run(folder, "backtest", CENSUS, *options))
            stores.append(megabytes_in(folder / ".wardpipe" / "store"))
    rows = (
        (name, f"{each.seconds:.0f} s", f"{each.megabytes:,.0f} MB", f"{store:.0f} MB")
        for name, each, store in zip(cases, runs, stores, strict=True)
    )
    show(("", "time", "memory", "store"), *rows)
    nine, added = runs
    progress = (line for line in added.output.splitlines() if line.endswith(" s)"))
    computed = {line.split(": ")[1].split()[0] for line in progress}
    against("10 minutes", nine.seconds < 600)
    against("2 GB of memory", max(each.megabytes for each in runs) < 2000)
    against("500 MB of store", max(stores) < 500)
    against(f"only the added model computed ({', '.join(computed)})", computed == {DEFAULT})
