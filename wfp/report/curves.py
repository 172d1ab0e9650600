"""Fitted curves and checks on the data, as parts of a page."""

from collections.abc import Sequence
from datetime import date

from wfp.figure import Curve, Finding
from wfp.report.parts import DARK, Column, Series, Table

MOST_LINES = 8


def named(curves: Sequence[Curve], key: str) -> dict[str, Curve]:
    """The curves called `key` or "key: label", by label."""
    return {each.name.partition(": ")[2]: each for each in curves if each.name.partition(": ")[0] == key and each.x}


def fitted(curve: Curve, label: str = "Fitted", ink: int = 0) -> list[Series]:
    series = [Series(label, curve.x, curve.y, ink=ink)]
    if curve.low and curve.high:
        series.append(Series("90% interval", curve.x, curve.low, "band", ink, curve.high))
    if curve.observed:
        series.append(Series("Observed", curve.x, curve.observed, "dots", DARK))
    return series


def lines(curves: dict[str, Curve]) -> list[Series]:
    """One curve in full, or several as lines alone."""
    if len(curves) == 1:
        return fitted(next(iter(curves.values())))
    shown = list(curves.items())[:MOST_LINES]
    return [Series(label, each.x, each.y, ink=ink) for ink, (label, each) in enumerate(shown)]


def highest(curve: Curve) -> tuple[float, float]:
    return max(zip(curve.x, curve.y, strict=True), key=lambda point: point[1])


def dated(ordinal: float) -> date:
    return date.fromordinal(round(ordinal))


def findings_table(key: str, title: str, findings: Sequence[Finding]) -> Table:
    answers = {True: "Yes", False: "No", None: "Cannot tell"}
    columns = [
        Column("Question", [each.question for each in findings]),
        Column("Answer", [answers[each.answer] for each in findings]),
        Column("Evidence", [each.evidence for each in findings]),
    ]
    return Table(key, title, columns)
