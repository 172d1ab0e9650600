"""Writes a table as phone systems, spreadsheets and people do, in a seeded mix of their habits."""

import csv
import gzip
import io
import zipfile
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

import pandas as pd

CONTAINERS = ("csv", "gzip", "zip", "xlsx", "xls", "ods", "parquet", "frame")
WORKBOOKS = ("xlsx", "xls", "ods")
DATES = (
    "%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%Y",
    "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y", "%a %d/%m/%Y", "%Y%m%d",
)  # fmt: skip
CLOCKS = ("%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S.000")
SHORT_CLOCKS = ("%H:%M", "%I:%M %p", "%I:%M%p")
EXCEL_ZERO = datetime(1899, 12, 30)


@dataclass
class Column:
    """`kind` is start, moment (a later stamp), date, count, number, seconds or name."""

    kind: str
    headings: tuple[str, ...]
    values: list


@dataclass
class Table:
    columns: list[Column]
    interval_s: int | None = None
    totalled: bool = False
    habits: dict = field(default_factory=dict)

    def rows(self, part):
        return replace(self, columns=[replace(column, values=column.values[part]) for column in self.columns])


def plain(table):
    """A DataFrame with the first headings and exact values."""
    return pd.DataFrame({column.headings[0]: column.values for column in table.columns})


def write(table, folder, rng, container=None):
    """The path, or the DataFrame. `table.habits` records what was chosen, for a failing test to show."""

    def pick(habit, *options):
        table.habits[habit] = chosen = rng.choice(options)
        return chosen

    container = table.habits["container"] = container or rng.choice(CONTAINERS + ("csv",) * 4)
    typed = container in (*WORKBOOKS, "parquet", "frame") and pick("typed", True, True, False)
    decimal = "." if typed else pick("decimal", ".", ",")
    empty = None if typed else pick("empty", "", "", "-", "NULL", "N/A", "\u2014")
    style = _Style(pick, typed, decimal, table)
    columns = [each for column in table.columns for each in style.cells(column, rng.choice(column.headings))]
    rng.shuffle(columns)
    case, pad = pick("case", str, str, str.upper, str.lower, str.title), pick("pad", "", "", " ")
    header = [f"{pad}{case(heading)}{pad}" for heading, _, _ in columns]
    rows = [[empty if cell is None else cell for cell in row] for row in zip(*(c[1] for c in columns), strict=True)]
    rows = [[f"{pad}{cell}{pad}" if isinstance(cell, str) else cell for cell in row] for row in rows]
    if pick("order", "as is", "newest first", "shuffled") != "as is":
        rows.reverse() if table.habits["order"] == "newest first" else rng.shuffle(rows)
    if container not in ("parquet", "frame"):
        rows = _furnished(header, rows, [total for _, _, total in columns], table, pick, rng)
        return save(rows, folder, container, pick, decimal)
    frame = pd.DataFrame(rows, columns=header)
    if container == "frame":
        return frame
    frame.to_parquet(folder / "table.parquet")
    return folder / "table.parquet"


def _furnished(header, rows, totals, table, pick, rng):
    if pick("blank rows", False, True):
        for _ in range(3):
            rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * len(header)]))
    if pick("header again", False, False, True):
        rows.insert(len(rows) // 2, header)
    if table.totalled and (label := pick("total", None, "Total", "Grand Total", "")) is not None:
        rows.append(["" if total is None else total for total in totals])
        rows[-1][totals.index(None)] = label
    rows += pick("footer", [], [[], ["Generated on March 20, 2026 9:00:00 AM"]], [[f"{len(rows)} rows selected"]])
    title = pick("title", [], [["Report for March"], []], [[], ["Period:", "2026-03-01", "2026-03-31"], ["Site", "A"]])
    return [*title, header, *rows]


class _Style:
    def __init__(self, pick, typed, decimal, table):
        self.pick, self.typed, self.decimal, self.interval_s = pick, typed, decimal, table.interval_s
        self.day = pick("dates", *DATES)
        self.clock = pick("clocks", *CLOCKS, *(SHORT_CLOCKS if table.interval_s else ()))
        self.stamps = pick("stamps", "together", "together", "apart", "apart", "iso", "zoned", "epoch", "ms", "serial")
        self.thousands = pick("thousands", "", "", "." if decimal == "," else ",", "\u00a0")

    def cells(self, column, heading):
        """For each column written: its heading, its cells and their total."""

        def each(spell):
            return [None if value is None else spell(value) for value in column.values]

        if column.kind == "start" and self.stamps == "apart":
            ranged = self.interval_s and not self.typed and self.pick("range", "", "-", " - ", "\u2013")
            step = timedelta(seconds=self.interval_s or 0)
            clock = (lambda at: f"{at:{self.clock}}{ranged}{at + step:{self.clock}}") if ranged else self._time
            return [("Date", each(lambda at: self._date(at.date())), None), ("Time", each(clock), None)]
        if column.kind == "seconds":
            unit = self.pick(heading, "", " (s)", " (min)", " [ms]", " in seconds", "h:mm:ss", "m:ss", "words")
            suffix = unit if unit.startswith(" ") else ""
            return [(heading + suffix, each(lambda seconds: self._duration(seconds, unit)), None)]
        spell = {"start": self._stamp, "moment": self._stamp, "date": self._date, "count": self._number, "name": str}
        spell["number"] = lambda value: self._number(value, 0 if value == int(value) else 2)
        total = self._number(sum(filter(None, column.values))) if column.kind == "count" else None
        return [(heading, each(spell[column.kind]), total)]

    def _number(self, value, digits=0):
        if self.typed:
            return value
        return f"{value:,.{digits}f}".translate({ord(","): self.thousands, ord("."): self.decimal})

    def _date(self, day):
        if self.stamps == "serial":
            return str((day - EXCEL_ZERO.date()).days)
        return day if self.typed else f"{day:{self.day}}"

    def _time(self, at):
        return at.time() if self.typed else f"{at:{self.clock}}"

    def _stamp(self, at):
        seconds = int((at - datetime(1970, 1, 1)).total_seconds())
        return {
            "iso": at.isoformat(),
            "zoned": at.isoformat() + "-05:00",
            "epoch": str(seconds),
            "ms": str(seconds * 1000),
            "serial": f"{(at - EXCEL_ZERO) / timedelta(days=1):.8f}".replace(".", self.decimal),
        }.get(self.stamps, at if self.typed else f"{at:{self.day} {self.clock}}")

    def _duration(self, seconds, unit):
        if unit == "h:mm:ss":
            return (
                timedelta(seconds=seconds)
                if self.typed
                else f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            )
        if unit in ("m:ss", "words"):
            return f"{seconds // 60 or ''}:{seconds % 60:02}" if unit == "m:ss" else f"{seconds // 60}m {seconds % 60}s"
        return self._number(seconds / 60, 7) if "min" in unit else self._number(seconds * (1000 if "ms" in unit else 1))


def save(rows, folder, container, pick, decimal="."):
    path = folder / f"table.{container}"
    if container in WORKBOOKS:
        sheets = {"Notes": [["About this report"], ["Ask the planning team"]]} if pick("notes", True, False) else {}
        save_workbook(path, sheets | {"Data": rows})
        return path
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick("separator", ";", "\t", "|", *("," * 2 if decimal == "." else ",")),
        lineterminator=pick("line end", "\n", "\r\n", "\r"),
        quoting=pick("quoting", csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(rows)
    content = text.getvalue().encode(pick("encoding", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    if container == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("export/table.csv", content)
    else:
        path.write_bytes(gzip.compress(content, mtime=0) if container == "gzip" else content)
    return path


def save_workbook(path, sheets):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets)


_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss", timedelta: "[h]:mm:ss"}


def _filled(rows):
    return ((line, at, cell) for line, row in enumerate(rows) for at, cell in enumerate(row) if cell not in (None, ""))


def _xlsx(path, sheets):
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, at, cell in _filled(rows):
                sheet.write(line, at, cell, formats.get(type(cell)))


def _xls(path, sheets):
    import xlwt

    book, styles = xlwt.Workbook(), {kind: xlwt.easyxf(num_format_str=code) for kind, code in _FORMATS.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, at, cell in _filled(rows):
            value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
            sheet.write(line, at, value, styles.get(type(cell), xlwt.Style.default_style))
    book.save(path)


def _ods(path, sheets):
    from odf import opendocument, table, text

    def cell_of(value):
        if value in (None, ""):
            return table.TableCell()
        if isinstance(value, date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        if isinstance(value, time | timedelta):
            seconds = int(pd.Timedelta(str(value)).total_seconds())
            return table.TableCell(
                valuetype="time", timevalue=f"PT{seconds // 3600:02}H{seconds // 60 % 60:02}M{seconds % 60:02}S"
            )
        if not isinstance(value, str):
            return table.TableCell(valuetype="float", value=value)
        cell = table.TableCell(valuetype="string")
        cell.addElement(text.P(text=value))
        return cell

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                line.addElement(cell_of(value))
    book.save(str(path))
