"""Backtests on the real logs and on synthetic centres: python -m benchmarks.backtests [real] [synthetic]"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

import wfp
from benchmarks.synthetic import write_centre

LOGS = {"VANAD": ("vanad-2014", "NL"), "Anonymous Bank": ("anonymous-bank-1999", "IL")}
RULES = ("dynamic", "mean_flow", "myopic", "spreadsheet", "hindsight")
CENTRES, MONTHS = 20, 12


def real(folder: Path) -> None:
    print("| Log | Rule | Cost | Of which cash | Uncovered hours | Excess over hindsight | Against the spreadsheet's |")
    print("|---|---|---|---|---|---|---|")
    for name, (files, holidays) in LOGS.items():
        result = wfp.backtest(wfp.init([Path(os.environ["WFP_REAL_DATA"]) / files], folder / files, holidays))
        for rule, walk in result.walks.items():
            figures = [f"{each:,.0f}" for each in (result.policies[rule], walk.cash, walk.uncovered_hours, walk.excess)]
            ratio = walk.excess / result.walks["spreadsheet"].excess
            title = f"{name}, {len(result.origins)} months" * (rule == RULES[0])
            print(f"| {title} | `{rule}` | {' | '.join(figures)} | {ratio:.2f} |", flush=True)


def one_centre(folder: Path, seed: int) -> list[float]:
    write_centre(folder, seed)
    costs = wfp.backtest(folder, {"solver.gap": "2%", "demand.interval": "1h"}, periods=MONTHS, jobs=1).policies
    return [costs[rule] / costs["hindsight"] - 1 for rule in RULES[:-1]]


def synthetic(folder: Path) -> None:
    excess = np.array(Parallel(-1)(delayed(one_centre)(folder / str(seed), seed) for seed in range(CENTRES)))
    print("| Rule | Mean excess over hindsight | Against the spreadsheet's | Cheaper than it in |\n|---|---|---|---|")
    draws = excess[np.random.default_rng(0).integers(CENTRES, size=(5000, CENTRES))].mean(axis=1)
    for at, rule in enumerate(RULES[:-1]):
        own, half = excess[:, at], stats.t.ppf(0.95, CENTRES - 1) * stats.sem(excess[:, at])
        low, high = np.quantile(draws[:, at] / draws[:, -1], [0.05, 0.95])
        ratio, wins = own.mean() / excess[:, -1].mean(), (own < excess[:, -1]).sum()
        versus = f"{ratio:.2f} ({low:.2f} to {high:.2f}) | {wins} of {CENTRES}"
        print(f"| `{rule}` | {own.mean():.1%} ± {100 * half:.1f} | {versus if rule != 'spreadsheet' else '1 | '} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ("real", "synthetic"):
            {"real": real, "synthetic": synthetic}[part](Path(scratch))
