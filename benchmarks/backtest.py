"""The study's nine local models from an empty store, untuned and tuned, and then one more."""

from benchmarks.measuring import CENSUS, CONFIG, against, megabytes_in, run, scratch, show

NINE = "naive,armsr,ets,arima,linear,lasso,random_forest,xgboost,lightgbm"


def main() -> None:
    cases = {
        "nine models": ("untuned", NINE),
        "then adding pooled": ("untuned", f"{NINE},pooled"),
        "nine models, --tune": ("tuned", NINE, "--tune"),
    }
    runs, stores = [], []
    with scratch() as folder:
        for home, *options in cases.values():
            arguments = (CENSUS, "--config", CONFIG, "--protocol", "study", "--models", *options)
            runs.append(run(folder / home, "backtest", *arguments))
            stores.append(megabytes_in(folder / home / ".wardpipe" / "store"))
    rows = (
        (name, f"{each.seconds:.0f} s", f"{each.megabytes:,.0f} MB", f"{store:.0f} MB")
        for name, each, store in zip(cases, runs, stores, strict=True)
    )
    show(("", "time", "memory", "store"), *rows)
    untuned, added, tuned = runs
    for name, each in (("Untuned", untuned), ("Tuned", tuned)):
        print(
            f"\n{name}:",
            *(line for line in each.output.splitlines() if line[-3:] != " s)"),
            sep="\n",
        )
    progress = (line for line in added.output.splitlines() if line.endswith(" s)"))
    computed = {line.split(": ")[1].split()[0] for line in progress}
    against("10 minutes, and 20 with --tune", untuned.seconds < 600 and tuned.seconds < 1200)
    against("2 GB of memory", max(each.megabytes for each in runs) < 2000)
    against("500 MB of store", max(stores) < 500)
    against(f"only the added model computed ({', '.join(computed)})", computed == {"pooled"})
