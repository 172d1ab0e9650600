"""What the planner should know about a sheet: notes, and counts of the rows that were left out or changed."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

SHOWN_LINES = 5
_TALLY = re.compile(r"(.*): ([\d,]+) \(lines? [\d, .]+\)\.")


def counted(count: float, noun: str) -> str:
    """ "1 day" or "2,000 days"."""
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


class Doubts:
    def __init__(self) -> None:
        self._notes: dict[str, None] = {}
        self._tallies: dict[str, tuple[int, list[int]]] = {}

    def note(self, text: str) -> None:
        self._notes[text] = None

    def tally(self, what: str, lines: ArrayLike) -> None:
        """Counts these lines under a plural phrase."""
        if len(distinct := np.unique(np.asarray(lines))):
            count, shown = self._tallies.get(what, (0, []))
            self._tallies[what] = count + len(distinct), sorted([*shown, *distinct[:SHOWN_LINES]])[:SHOWN_LINES]

    def leave_out(self, what: str, lines: ArrayLike) -> None:
        self.tally(f"{what} left out", lines)

    def notices(self) -> list[str]:
        tallies = []
        for what, (count, lines) in self._tallies.items():
            listed = ", ".join(map(str, lines)) + (", ..." if count > len(lines) else "")
            tallies.append(f"{what}: {count:,} ({'line' if count == 1 else 'lines'} {listed}).")
        return [*tallies, *self._notes]


def together(notices: Iterable[tuple[str, str]]) -> list[str]:
    """From files' names and their notices, one line for each doubt, with its counts added up."""
    alike: dict[str, list[tuple[str, str]]] = {}
    for name, notice in notices:
        tally = _TALLY.fullmatch(notice)
        alike.setdefault(tally[1] if tally else notice, []).append((name, notice))
    lines = []
    for what, ((name, notice), *others) in alike.items():
        if others:
            name = f"{name} and {counted(len(others), 'other file')}"
            if counts := [
                int(found[2].replace(",", "")) for _, each in alike[what] if (found := _TALLY.fullmatch(each))
            ]:
                notice = f"{what}: {sum(counts):,}. `wfp check` shows the lines."
        lines.append(f"{name}: {notice}")
    return lines
