"""Charts as SVG that stretches to any width while its text keeps its size.

Text and bars are placed in percentages. Paths cannot be, so they lie in an inner 100 by 100 box that is stretched.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby, pairwise

from wfp.report.axes import Axis, number_axis
from wfp.report.formats import letters
from wfp.report.parts import DARK, Chart, Lanes, Series

INKS = 8
LETTER_PX = 7
TIER_PX = (210, 340, 540, 760)
"""The narrowest plot for each set of ticks. style.css shows the set that fits."""
SIDE_LETTERS = 13
LANE_LETTERS = 40
_LAYERS = ("area", "band", "bar", "step", "line", "dots")


def chart_svg(chart: Chart) -> str:
    floors = _floors(chart)
    values = [0.0] * chart.from_zero
    for series, floor in zip(chart.series, floors, strict=True):
        values += [y + base for y, base in zip(series.y, floor, strict=True) if y is not None]
        values += [high for high in series.high if high is not None]
    y = number_axis(chart.y_label, values, chart.unit)
    marks = [
        f'<line class="grid" x2="100%" y1="{_down(y, at)}%" y2="{_down(y, at)}%"/>'
        f'<text class="end" x="-7" y="{_down(y, at)}%" dy="4">{label}</text>'
        for at, label in y.ticks
    ]
    for series, floor in sorted(zip(chart.series, floors, strict=True), key=lambda pair: _LAYERS.index(pair[0].mark)):
        marks.append(f'<g class="{series.mark} {_ink(series.ink)}">{"".join(_marks(series, floor, chart.x, y))}</g>')
    left = LETTER_PX * max(len(label) for _, label in y.ticks) + 10
    marks.append(f'<text x="{-left}" y="-14">{escape(y.label)}</text>')
    legend = [(series.label, series.mark, series.ink) for series in chart.series if series.label]
    return _legend(legend) + _frame(chart.title, marks, chart.x, 170 if chart.small else 240, (34, 16, left))


def lanes_svg(chart: Lanes) -> str:
    """Short labels stand beside their bars. Long ones stand above, where a phone has room for them."""
    longest = max(letters(lane.label) for lane in chart.lanes)
    beside = longest <= SIDE_LETTERS
    pitch = (22 if len(chart.lanes) <= 20 else 15) if beside else 42
    thick, x = min(16, pitch - 4), chart.x
    marks = [f'<line class="grid" x1="{x.percent(at)}%" x2="{x.percent(at)}%" y2="100%"/>' for at, _ in x.ticks]
    for row, lane in enumerate(chart.lanes):
        top = (row + 1) * pitch - thick - 4
        marks.insert(0, f'<rect class="track" width="100%" y="{top}" height="{thick}"/>')
        for span in lane.spans:
            start, end = sorted((x.percent(span.start), x.percent(span.end)))
            box = f'x="{start}%" width="{end - start:.2f}%" y="{top}" height="{thick}"'
            marks.append(f'<g class="bar {_ink(span.ink)}"><rect {box}/></g>')
        label = escape(_shortened(lane.label))
        line = top + thick // 2 + 4
        place = f'class="name end" x="-8" y="{line}"' if beside else f'class="name" y="{top - 5}"'
        marks.append(f"<text {place}>{label}</text>")
        if lane.text:
            marks.append(f'<text class="name" x="100%" dx="8" y="{line}">{escape(lane.text)}</text>')
    right = max(20, LETTER_PX * max(len(lane.text) for lane in chart.lanes) + 12)
    margins = 4, right, LETTER_PX * longest + 14 if beside else 20
    legend = [(label, "bar", ink) for ink, label in enumerate(chart.legend) if label]
    return _legend(legend) + _frame(chart.title, marks, x, pitch * len(chart.lanes) + 2, margins)


def _shortened(label: str) -> str:
    """The middle goes, since the names of a sweep differ only at their ends."""
    keep = LANE_LETTERS * len(label) // max(letters(label), 1) // 2 - 1
    return label if letters(label) <= LANE_LETTERS else f"{label[:keep]}\u2026{label[-keep:]}"


def _ink(ink: int) -> str:
    return "dark" if ink == DARK else f"ink{ink % INKS}"


def _down(y: Axis, value: float) -> float:
    return round(100 - y.percent(value), 2)


def _floors(chart: Chart) -> list[list[float]]:
    """What each value stands on: the bars before it, or nothing."""
    tops: dict[float, float] = defaultdict(float)
    floors = []
    for series in chart.series:
        floors.append([tops[x] if series.mark == "bar" else 0.0 for x in series.x])
        if series.mark == "bar":
            for x, y in zip(series.x, series.y, strict=True):
                tops[x] += y or 0
    return floors


def _marks(series: Series, floor: list[float], x: Axis, y: Axis) -> Iterator[str]:
    pitch = min((after - before for before, after in pairwise(series.x)), default=1)
    points = list(zip(series.x, series.y, series.high or floor, strict=True))
    if series.mark == "bar":
        width = min(62 * pitch / (x.high - x.low), 10)
        for at, value, base in points:
            if value and base is not None:
                top, bottom = sorted((_down(y, base + value), _down(y, base)))
                left = x.percent(at) - width / 2
                yield f'<rect x="{left:.2f}%" width="{width:.2f}%" y="{top}%" height="{bottom - top:.2f}%"/>'
        return
    path = ""
    for known, group in groupby(points, lambda point: point[1] is not None):
        if not known:
            continue
        run = [(at, value or 0, other or 0) for at, value, other in group]
        if series.mark == "dots":
            path += "".join(f"M{x.percent(at):g} {_down(y, value):g}h.01" for at, value, _ in run)
            continue
        if series.mark in ("step", "area"):
            run = [(at + shift, value, other) for at, value, other in run for shift in (0, pitch)]
        elif len(run) == 1:
            run = [(run[0][0] + shift, *run[0][1:]) for shift in (-0.3 * pitch, 0.3 * pitch)]
        outline = [(at, value) for at, value, _ in run]
        if series.mark in ("band", "area"):
            outline += [(at, other) for at, _, other in reversed(run)]
        path += "M" + " ".join(f"{x.percent(at):g} {_down(y, value):g}" for at, value in outline)
    yield f'<svg viewBox="0 0 100 100" preserveAspectRatio="none"><path d="{path}"/></svg>'


def _legend(entries: Sequence[tuple[str, str, int]]) -> str:
    shapes = {"line": '<path d="M0 6h24"/>', "step": '<path d="M0 6h24"/>', "dots": '<path d="M12 6h.01"/>'}
    box = '<rect width="24" height="12"/>'
    items = "".join(
        f'<li><svg class="{mark} {_ink(ink)}" width="24" height="12" aria-hidden="true">{shapes.get(mark, box)}</svg>'
        f"<bdi>{escape(label)}</bdi></li>"
        for label, mark, ink in entries
    )
    return f'<ul class="legend">{items}</ul>' if len(entries) > 1 else ""


def _frame(title: str, marks: list[str], x: Axis, height: int, margins: tuple[int, int, int]) -> str:
    """The plot with its x axis. Labels hang outside it, in margins at the top, right and left."""
    room = LETTER_PX * max((len(label) for _, label in x.ticks), default=0) + 9
    gap = min((b - a for (a, _), (b, _) in pairwise(x.ticks)), default=x.high - x.low) / (x.high - x.low)
    zero = next((index for index, (at, _) in enumerate(x.ticks) if at == 0), 0)
    axis = ['<line class="axis" x2="100%" y1="100%" y2="100%"/>']
    for tier, width in enumerate(TIER_PX):
        least = room / (gap * width) - 1e-6
        stride = next((each for each in (1, 2, 3, 4, 6, 8, 12) if each >= least), int(least) + 1)
        ticks = "".join(
            f'<line class="axis" x1="{x.percent(at)}%" x2="{x.percent(at)}%" y1="{height}" y2="{height + 4}"/>'
            f'<text x="{x.percent(at)}%" y="{height + 18}">{escape(label)}</text>'
            for at, label in x.ticks[zero % stride :: stride]
        )
        axis.append(f'<g class="middle tier tier{tier}">{ticks}</g>')
    axis.append(f'<text class="middle" x="50%" y="{height + 37}">{escape(x.label)}</text>')
    top, right, left = margins
    return (
        f'<div class="plot" style="margin:{top}px {max(right, room // 2 - 4)}px 44px {left}px">'
        f'<svg width="100%" height="{height}" role="img" aria-label="{escape(title)}">'
        f"{''.join(marks + axis)}</svg></div>"
    )
