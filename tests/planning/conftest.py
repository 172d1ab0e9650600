"""Two small synthetic centres: one that can be checked by hand and has no history, and one with seven months of it."""

import numpy as np
import pandas as pd
import pytest

SOLVER = "\n[solver]\nfutures = 12\ngap = 0.01\n"
NEW_CENTRE = """
[calendar]
hours = { mon-fri = "09:00-17:00" }

[service]
patience = "5m"

[demand]
interval = "60m"
handle = 240
totals = { default = 20000, apr = 34000 }

[absence]
on_shift = "15%"
no_show = "5%"
planned = { leave = "10%" }

[[levels]]
name = "Junior"
headcount = 10
wage = 3000
hours = 40
turnover = "6%"
learning = "10%"

[[levels]]
name = "Senior"
headcount = 10
wage = 3400
hours = 40
turnover = "3%"

[recruiting]
cost = 2000
dropout = "10%"

[horizon]
start = 2027-01-01
periods = 5
"""
WITH_HISTORY = """
[data]
calls = "calls-*.csv"
staff = "staff-*.csv"

[demand]
interval = "60m"

[[levels]]
wage = 3000

[horizon]
periods = 5
"""


@pytest.fixture
def new_centre(tmp_path):
    (tmp_path / "wfp.toml").write_text(NEW_CENTRE + SOLVER)
    return tmp_path


def write_history(folder, until, later_factor=1.0):
    """From January 2026. Two people leave and two join each month. `later_factor` scales the calls from June."""
    rng = np.random.default_rng(0)
    starts = pd.date_range("2026-01-01", "2027-01-01", freq="h")
    starts = starts[(starts.day_of_week < 5) & (starts.hour >= 9) & (starts.hour < 17)]
    mean = (150 - 4 * (starts.hour - 12) ** 2) * (1.1 - 0.05 * starts.day_of_week)
    calls = np.round(rng.poisson(mean) * np.where(starts >= "2026-06-01", later_factor, 1))
    table = pd.DataFrame({"Start": starts, "Calls": calls, "AHT": rng.normal(240, 15, len(starts)).round()})
    table[starts < until].to_csv(folder / "calls-all.csv", index=False)
    joined = pd.date_range("2025-02-01", periods=24, freq="MS").repeat(2)
    left = joined + pd.DateOffset(months=10, days=14)
    staff = pd.DataFrame({"Agent": [f"A{at}" for at in range(48)], "From": joined, "To": left.where(left < until)})
    staff[joined < until].to_csv(folder / "staff-all.csv", index=False)


@pytest.fixture
def old_centre(tmp_path):
    (tmp_path / "wfp.toml").write_text(WITH_HISTORY + SOLVER)
    write_history(tmp_path, "2026-08-01")
    return tmp_path


@pytest.fixture
def history():
    return write_history
