"""The default against naive and AR-MSR on the three real censuses, under the live protocol."""

import pandas as pd

from benchmarks.measuring import CENSUS, CONFIG, IS_REAL, REAL, against, run, scratch

STUDY_ENDS = ("2022-05-10", "2023-05-05", "2024-04-29")
BACKTESTS = {
    **{f"study to {end}": (CENSUS, "--config", CONFIG, "--end", end) for end in STUDY_ENDS},
    "Ireland": (REAL / "ireland_trolleys.csv", "--count-column", "Total"),
    "Germany": (
        *(REAL / "germany_icu.csv", "--date-column", "datum"),
        *("--ward-column", "bundesland_name", "--count-column", "intensivbetten_belegt"),
    ),
}
MODELS = ["default", "ensemble", "armsr", "naive"]
METRICS = ["rmse", "pinball", "cost_per_day", "coverage_80"]


def main() -> None:
    if not IS_REAL:
        print("Skipped: set WARDPIPE_REAL_DATA to the folder of the real censuses.")
        return
    found = {}
    for name, arguments in BACKTESTS.items():
        with scratch() as folder:
            run(folder, "backtest", *arguments, "--models", ",".join(MODELS), "--out", folder)
            overall = pd.read_csv(folder / "metrics.csv").query("ward == 'overall'")
        table = overall.pivot(index="model", columns="metric", values="value")
        found[name] = table.loc[MODELS, METRICS]
    found["study, mean"] = sum(found[f"study to {end}"] for end in STUDY_ENDS) / len(STUDY_ENDS)
    print(pd.concat(found).round(3).to_string())
    rmse, pinball, cost, coverage = found["study, mean"].loc["default"]
    against(
        "RMSE 2.70, pinball 0.845, cost 4,200", rmse <= 2.7 and pinball <= 0.845 and cost <= 4200
    )
    against("coverage from 77 to 87", 77 <= coverage <= 87)
    against("2.60, 0.81 and 4,050, as an aim", rmse <= 2.6 and pinball <= 0.81 and cost <= 4050)
    for name in ("Ireland", "Germany"):
        losses = found[name]["pinball"]
        against(f"{name}: below both", losses["default"] < losses[["armsr", "naive"]].min())
