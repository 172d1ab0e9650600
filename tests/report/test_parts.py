"""Numbers, axes, charts and tables, on cases small enough to check by hand."""

import random
import re
from datetime import date
from xml.etree import ElementTree

import pytest

from wfp.report import formats
from wfp.report.axes import Axis, category_axis, date_axis, number_axis
from wfp.report.grid import grids
from wfp.report.parts import Chart, Column, Series, Table
from wfp.report.svg import chart_svg


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.2, "0"), (-0.2, "0"), (48_349, "48,300"), (999_700, "1.00 million"), (-12_345_678, "\u221212.3 million")],
)
def test_money_has_no_false_precision(value, text):
    assert formats.money(value, "EUR") == f"EUR {text}"


def test_a_range_names_its_size_once():
    assert formats.between(1.2e6, 1.31e6, "EUR") == "EUR 1.20 to 1.31 million"
    assert formats.between(950_000, 1.1e6) == "950,000 to 1.10 million"
    assert formats.between(57_100, 57_120) == "57,100"


def test_a_number_axis_holds_its_values_with_a_few_distinct_labels():
    draw = random.Random(0)
    cases = [[draw.uniform(-1, 3) * 10**power for _ in range(2)] for power in range(-3, 11) for _ in range(20)]
    for values in [[0, 0], [-5, -5], [1e7, 1e7], *cases]:
        axis = number_axis("", values)
        assert all(0 <= axis.percent(value) <= 100 for value in values)
        assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 9


@pytest.mark.parametrize("days", [0, 6, 30, 69, 70, 365, 800, 4000])
def test_a_date_axis_has_ticks_within_it(days):
    first = date(2027, 2, 10).toordinal()
    axis = date_axis(first, first + days)
    assert 2 <= len(axis.ticks) <= 17
    assert all(0 <= axis.percent(at) <= 100 for at, _ in axis.ticks)


def drawn(chart):
    return ElementTree.fromstring(f"<div>{chart_svg(chart)}</div>").find("div/svg")


def test_bars_stack_to_scale():
    series = [Series("a", [0], [20], "bar"), Series("b", [0], [30], "bar", 1)]
    bars = drawn(Chart("", category_axis("", ["one"]), "", series)).iter("rect")
    assert [(float(bar.get("y")[:-1]), float(bar.get("height")[:-1])) for bar in bars] == [(60, 40), (0, 60)]


def test_a_line_breaks_where_a_value_is_missing():
    line = Series("", range(5), [0, 50, None, 25, 50])
    path = drawn(Chart("", Axis("", 0, 4, []), "", [line])).find(".//path").get("d")
    assert re.findall(r"M([^M]+)", path) == ["0 100 25 0", "75 50 100 0"]


@pytest.mark.parametrize("records", [1, 12, 13, 14, 52, 160])
def test_a_wide_table_is_cut_into_blocks_that_lose_nothing(records):
    columns = [Column("Week", [str(week) for week in range(records)]), Column("Calls", [7] * records, "count", True)]
    blocks = grids(Table("", "", columns, across=True))
    assert [text for block in blocks for text in block.head[1:]] == [*columns[0].values, "Total"]
    assert blocks[-1].rows[0].cells[-1] == f"{7 * records:,}"
    assert max(len(block.head) for block in blocks) <= 16
