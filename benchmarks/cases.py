"""Answers reference problems, one JSON object a line: python benchmarks/cases.py FILE.jsonl [--simulate]"""

import argparse
import json
from pathlib import Path
from typing import Any

import wfp

QUEUE_KEYS = ("wait_probability", "abandon_share", "mean_wait_s", "service_level")


def answer(case: dict[str, Any], simulate: bool = False) -> dict[str, float | None]:
    if case["kind"] == "hiring":
        keys = ("levels", "recruit", "flows", "demand", "discount")
        return {"cost": wfp.solve_hiring(**{key: case[key] for key in keys}).cost}
    if case["kind"] == "dimension":
        return {"cost": wfp.dimension(**{key: case[key] for key in ("period_s", "calls", "groups")}).cost}
    if simulate:
        keys = ("calls_per_hour", "handle_s", "agents", "within_s", "patience_s")
        runs = wfp.simulate_queue(**{key: case[key] for key in keys})
        return {key: getattr(runs, key).value for key in QUEUE_KEYS}
    result = wfp.staff(
        calls=case["calls_per_hour"],
        interval="1h",
        handle=case["handle_s"],
        target=f"80/{case['within_s']}",
        patience=case["patience_s"],
        agents=case["agents"],
    )
    return {key: getattr(result, key) for key in QUEUE_KEYS}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--simulate", action="store_true", help="answer queues by simulation")
    arguments = parser.parse_args()
    for line in arguments.file.read_text(encoding="utf-8").splitlines():
        if line.strip():
            print(json.dumps(answer(json.loads(line), arguments.simulate)), flush=True)
