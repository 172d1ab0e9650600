"""The skill mix on synthetic quarter-hours of 120 to 240 calls, the paper's largest size.

    python benchmarks/dimension.py [SECONDS]

Each problem gets SECONDS (30). Skills and costs are those of the reference cases; counts and handle times are seeded.
"""

import sys
import time

import numpy as np

from wfp import dimension

COSTS = {"a": 1000, "b": 1000, "c": 1000, "d": 1000, "ab": 1100, "cd": 1100, "bc": 1100, "abcd": 1400}
GROUPS = [{"skills": list(skills), "cost": cost} for skills, cost in COSTS.items()]


def main(time_limit_s: float) -> None:
    print("| Calls | List algorithm | Best mix | Saving | Lower bound | Gap | Seconds |\n|" + "--:|" * 7)
    for total in (120, 144, 168, 192, 216, 240):
        rng = np.random.default_rng(total)
        calls = [
            {"skill": skill, "count": int(count), "handle_s": int(rng.integers(60, 301)), "within_s": 20}
            for skill, count in zip("abcd", rng.multinomial(total, [0.25] * 4), strict=True)
        ]
        began = time.perf_counter()
        mix = dimension(period_s=900, calls=calls, groups=GROUPS, time_limit_s=time_limit_s)
        print(
            f"| {total} | {mix.list_cost:,.0f} | {mix.cost:,.0f} | {1 - mix.cost / mix.list_cost:.1%} "
            f"| {mix.lower:,.0f} | {mix.gap:.1%} | {time.perf_counter() - began:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 30)
