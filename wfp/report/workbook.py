"""A page's tables as a workbook: one sheet each, with live totals whose values are stored too."""

from datetime import date, datetime
from functools import cache
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet

from wfp.report.formats import DECIMALS, Unit, capital
from wfp.report.parts import KeyFigure, Page, Plot, Table, Value

HEAD_ROW = 2
COLOURS = ("#2F7FB8", "#F0B040", "#6CC3A5", "#A9D6F2", "#C24F00", "#D9A0C0", "#4D4D4D", "#A3A3A3")
WIDEST = 70


class _Book:
    """A workbook that makes each format once."""

    def __init__(self, file: BytesIO) -> None:
        self.workbook = Workbook(file, {"in_memory": True})
        self.style = cache(lambda **properties: self.workbook.add_format({"valign": "top", **properties}))

    def write(self, sheet: Worksheet, place: tuple[int, int], value: Value, **properties: Any) -> None:
        style = self.style(**properties)
        if isinstance(value, str) and value:
            # XlsxWriter takes text between these tags for its own XML.
            sheet.write_string(*place, value + " " * (value.startswith("<r>") and value.endswith("</r>")), style)
        elif isinstance(value, date):
            sheet.write_datetime(*place, value, style)
        elif value is None or isinstance(value, str):
            sheet.write_blank(*place, None, style)
        else:
            sheet.write_number(*place, value, style)


def workbook_bytes(page: Page) -> bytes:
    file = BytesIO()
    book = _Book(file)
    # A fixed date, so that the same plan gives the same bytes.
    book.workbook.set_properties({"created": datetime(2000, 1, 1)})
    _summary(book, page)
    for table in page.tables:
        if table.key and table.records:
            _sheet(book, table)
    book.workbook.close()
    return file.getvalue()


def _number_format(unit: Unit) -> str:
    named = {"text": "General", "date": "d mmm yyyy", "month": "mmm yyyy", "share": "0.0%"}
    return named.get(unit) or f"#,##0.{'0' * DECIMALS.get(unit, 0)}".rstrip(".")


def _summary(book: _Book, page: Page) -> None:
    sheet = book.workbook.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 100)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    book.write(sheet, (0, 0), page.name, bold=True, font_color="#14568C")
    book.write(sheet, (1, 0), page.subject)
    book.write(sheet, (2, 0), page.headline, bold=True, font_size=16)
    lines = [
        (part.label, part.value + f" ({part.note})" * bool(part.note))
        if isinstance(part, KeyFigure)
        else (part.label.rstrip(".:"), part.text)
        for part in page.opening
    ]
    for row, (label, text) in enumerate((line for line in [*lines, ("", page.footer)] if line[1]), 4):
        book.write(sheet, (row, 0), label, bold=True, text_wrap=True)
        book.write(sheet, (row, 1), text, text_wrap=True)


def _place(table: Table, column: int, record: int) -> tuple[int, int]:
    """The sheet's row and column. Record -1 is the label, and the one after the last is the total."""
    return (HEAD_ROW + column, record + 1) if table.across else (HEAD_ROW + record + 1, column)


def _sheet(book: _Book, table: Table) -> None:
    sheet = book.workbook.add_worksheet(capital(table.key.replace("-", " ")))
    book.write(sheet, (0, 0), table.title, bold=True, font_size=13)
    book.write(sheet, (1, 0), table.note, font_color="#556070")
    head = {"bold": True, "bg_color": "#E4EBF2", "bottom": 1, "text_wrap": True}
    last = table.records - 1
    for index, column in enumerate(table.columns):
        heads_sheet = table.across and index == 0
        style: dict[str, Any] = head | {"align": "right"} if heads_sheet else {"bold": column.strong}
        words = column.unit in ("text", "date", "month")
        if words and not table.across:
            style |= {"align": "left", "text_wrap": True}
        label = head | {"align": "left" if words else "right"} if heads_sheet or not table.across else style
        book.write(sheet, _place(table, index, -1), column.label, **label)
        for record, value in enumerate(column.values):
            place, form = _place(table, index, record), _number_format(column.unit_at(record))
            if column.adds:
                cells = xl_range(*_place(table, index - column.adds, record), *_place(table, index - 1, record))
                sheet.write_formula(*place, f"=SUM({cells})", book.style(num_format=form, **style), value)
            else:
                book.write(sheet, place, value, num_format=form, **style)
        place = _place(table, index, table.records)
        if column.total:
            cells = xl_range(*_place(table, index, 0), *_place(table, index, last))
            total = book.style(num_format=_number_format(column.unit_at(0)), bold=True, top=not table.across)
            sheet.write_formula(*place, f"=SUM({cells})", total, column.sum)
        elif table.has_totals and index == 0:
            book.write(sheet, place, "Total", **(style if table.across else {"bold": True, "top": 1}))
        if not table.across:
            longest = max((len(value) for value in column.values if isinstance(value, str)), default=0)
            sheet.set_column(index, index, min(max(longest + 2, 15), WIDEST))
    if table.across:
        sheet.set_column(0, 0, min(max(len(column.label) for column in table.columns) + 2, WIDEST))
        sheet.set_column(1, table.records + 1, 13)
        sheet.repeat_columns(0)
    sheet.freeze_panes(HEAD_ROW + 1, 1)
    sheet.repeat_rows(HEAD_ROW)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1 + table.across * (last // 14), 0)
    if table.plot:
        _plot(book, sheet, table, table.plot)


def _plot(book: _Book, sheet: Worksheet, table: Table, plot: Plot) -> None:
    def series(column: int) -> dict[str, Any]:
        def cells(index: int) -> list[Any]:
            return [sheet.name, *_place(table, index, 0), *_place(table, index, table.records - 1)]

        return {"name": [sheet.name, *_place(table, column, -1)], "categories": cells(0), "values": cells(column)}

    charts = []
    if plot.bars:
        charts.append(book.workbook.add_chart({"type": "column", "subtype": "stacked"}))
        for ink, column in enumerate(plot.bars):
            charts[-1].add_series(series(column) | {"fill": {"color": COLOURS[ink % len(COLOURS)]}, "gap": 40})
    if plot.lines:
        charts.append(book.workbook.add_chart({"type": "line"}))
        for ink, column in enumerate(plot.lines):
            colour = ("#1B2430", *COLOURS)[ink % (len(COLOURS) + 1)]
            charts[-1].add_series(series(column) | {"line": {"color": colour, "width": 2}})
    chart, first = charts[0], table.columns[0]
    if len(charts) > 1:
        chart.combine(charts[1])
    chart.set_title({"name": plot.title, "name_font": {"size": 12}})
    chart.set_x_axis({"name": first.label, "text_axis": True, "num_format": _number_format(first.unit_at(0))})
    grid = {"visible": True, "line": {"color": "#E6EAEE"}}
    chart.set_y_axis({"name": plot.y_label, "num_format": "#,##0", "major_gridlines": grid})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 860, "height": 380})
    sheet.insert_chart(HEAD_ROW + 3 + (len(table.columns) if table.across else table.records), 1, chart)
