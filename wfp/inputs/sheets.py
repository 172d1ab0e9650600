"""Text files, workbooks, Parquet and DataFrames, all as sheets of text that are read a block at a time."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from wfp.errors import InputError
from wfp.inputs.sources import Source, code_page, damage_named, wide_encoding

BLOCK_BYTES = 2**24
BLOCK_ROWS = 200_000
HEAD_ROWS = 300
MOST_COLUMNS = 4_000
MOST_CELLS = 50_000_000
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}

Row = tuple[int, list[str]]
"""A line number and its cells."""


@dataclass(frozen=True)
class Block:
    lines: NDArray[np.int64]
    columns: list[pa.Array]
    overlong: NDArray[np.bool_]
    """Rows with more cells than the header has."""


@dataclass
class Sheet:
    name: str
    head: list[Row]
    blocks: Callable[[int, int], Iterator[Block]]
    """The rows after a line, at a width. It may be called again."""
    form: str
    decimal: str = "."
    """The likelier decimal mark, for a column whose numbers do not show it."""
    notices: list[str] = field(default_factory=list)


def open_sheets(source: Source, encoding: str | None) -> list[Sheet]:
    start = source.start()
    if start.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
        return _workbook(source)
    if start.startswith(b"PAR1"):
        return [_parquet(source)]
    if not start.strip(b"\xef\xbb\xbf\xff\xfe\0 \r\n\t"):
        raise InputError(f"{source.name} is empty. Export it again.")
    if start.startswith(b"%PDF") or start.lstrip().startswith(b"<") or (b"\0" in start and not wide_encoding(start)):
        raise InputError(f"{source.name} is not a table that wfp can read. Save it as CSV, xlsx, xls, ods or Parquet.")
    return [_Text(source, encoding).sheet]


def block_of(rows: Sequence[Row], width: int) -> Block:
    cells = [row if len(row) == width else [*row[:width], *[""] * (width - len(row))] for _, row in rows]
    columns = [pa.array(column, pa.string()) for column in zip(*cells, strict=True)]
    overlong = np.array([len(row) > width and any(cell.strip() for cell in row[width:]) for _, row in rows])
    return Block(np.array([line for line, _ in rows]), columns, overlong)


def sheet_of(name: str, rows: list[Row], form: str, decimal: str = ".") -> Sheet:
    def blocks(after: int, width: int) -> Iterator[Block]:
        body = [row for row in rows if row[0] > after]
        return (block_of(body[at : at + BLOCK_ROWS], width) for at in range(0, len(body), BLOCK_ROWS))

    return Sheet(name, rows[:HEAD_ROWS], blocks, form, decimal)


class _Text:
    """Arrow parses each block. One that it refuses, or whose lines it miscounts, goes to the forgiving `csv`."""

    def __init__(self, source: Source, page: str | None) -> None:
        self._source, self._page, self._notices = source, page, list[str]()
        self._wide = wide_encoding(source.start())
        sample = next(self._texts(2**17)).decode()
        self._separator = _separator(sample.splitlines()[:HEAD_ROWS])
        head = list(islice(self._rows(sample, 0), HEAD_ROWS))
        if max(len(row) for _, row in head) > MOST_COLUMNS:
            raise InputError(f"{source.name} has more than {MOST_COLUMNS:,} columns. Export fewer.")
        form = f"text with {_SEPARATORS.get(self._separator, 'spaces')}, {self._wide or self._page or 'utf-8'}"
        decimal = "," if self._separator == ";" else "."
        self.sheet = Sheet(source.name, head, self._blocks, form, decimal, self._notices)

    def _texts(self, size: int) -> Iterator[bytes]:
        """Whole records, in UTF-8 with plain line ends."""
        decoder = codecs.getincrementaldecoder(self._wide)("replace") if self._wide else None
        rest = b""
        for block in self._source.blocks(size):
            text = rest + (decoder.decode(block).encode() if decoder else block)
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n")
                text = text[:-1].replace(b"\r", b"\n") + text[-1:]
            end = text.rfind(b"\n") + 1
            if b'"' in text and text.count(b'"', 0, end) % 2 and len(block) == size:
                end = text.rfind(b"\n", 0, text.rfind(b'"', 0, end)) + 1 or end
            if len(text) - end > 2 * BLOCK_BYTES:
                raise InputError(f"{self._source.name} has a line of over 32 MB, so it is no table. Export it again.")
            if len(block) < size:
                end = len(text)
            text, rest = text[:end], text[end:]
            if text:
                yield self._utf8(text)
        if rest:
            yield self._utf8(rest)

    def _utf8(self, text: bytes) -> bytes:
        if text.isascii():
            return text.rstrip(b"\x1a")
        text = text.replace(codecs.BOM_UTF8, b"")
        try:
            text.decode()
        except UnicodeDecodeError:
            if self._page is None:
                self._page = code_page(text)
                self._notices.append(f"not Unicode, and read as {self._page}. If names look wrong, set data.encoding.")
            return text.decode(self._page, "replace").encode()
        return text

    def _rows(self, text: str, before: int) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=self._separator, skipinitialspace=True)
        line = before
        try:
            for row in reader:
                if before + reader.line_num - line > 50:
                    raise csv.Error("a quotation mark is never closed")
                yield line + 1, row
                line = before + reader.line_num
        except csv.Error as error:
            raise InputError(f"{self._source.name}, line {line + 1}: {error}. Mend that line.") from None

    def _blocks(self, after: int, width: int) -> Iterator[Block]:
        names, line = [str(column) for column in range(width)], 0
        options = (
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**22),
            pyarrow.csv.ParseOptions(delimiter=self._separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        for text in self._texts(BLOCK_BYTES):
            while line < after and text:
                text, line = text.partition(b"\n")[2], line + 1
            if not text:
                continue
            count = text.count(b"\n") + (not text.endswith(b"\n"))
            try:
                table = pyarrow.csv.read_csv(pa.py_buffer(text), *options)
            except pa.ArrowInvalid:
                table = None
            if table is not None and table.num_rows == count and b' "' not in text[:4096]:
                columns = [column.combine_chunks() for column in table.columns]
                yield Block(line + 1 + np.arange(count), columns, np.zeros(count, bool))
            else:
                rows = self._rows(text.decode(), line)
                yield block_of([(at, self._mended(row, width)) for at, row in rows], width)
            line += count

    def _mended(self, row: list[str], width: int) -> list[str]:
        """A tab that an editor turned into spaces is still a tab."""
        if len(row) < width and self._separator == "\t":
            parts = [part for cell in row for part in re.split(r" {2,}", cell)]
            return parts if len(parts) == width else row
        return row


def _separator(lines: list[str]) -> str:
    """The one that cuts most lines into the same, and the most, cells."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def score(separator: str) -> int:
        counts = Counter(line.count(separator) for line in bare)
        return max((cuts * rows for cuts, rows in counts.items() if rows > len(bare) / 4), default=0)

    best = max(_SEPARATORS, key=score)
    return best if any(best in line for line in bare) or not all(" " in line for line in bare[:3]) else " "


def _cell(value: Any) -> str:
    """A typed cell as text that can be read in one way only."""
    if isinstance(value, float):
        text = f"{value:.0f}" if value.is_integer() else repr(value)
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500) if value.year < 9999 else value).isoformat(" ", "seconds")
    return "" if value is None else str(value)


def _workbook(source: Source) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    content, sheets = source.whole(), []
    _check_extent(source.name, content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        tables = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the reader is no Exception.
        raise InputError(f"{source.name} is damaged or has a password ({error}). Save it again, as xlsx.") from None
    for name, table in tables.items():
        rows = [(line, [_cell(value) for value in row]) for line, row in enumerate(table, 1)]
        sheets.append(sheet_of(f"{source.name}#{name}", rows, "workbook"))
    return sheets


def _check_extent(name: str, content: bytes) -> None:
    """One stray cell far down and to the right would make the reader fill all between."""
    if not content.startswith(b"PK"):
        return
    with damage_named(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/sheet"):
                xml = archive.read(member)
                letters = max(set(re.findall(rb'<c r="([A-Z]+)', xml)), key=lambda text: (len(text), text), default=b"")
                last = re.match(rb'<row r="(\d+)', xml[max(xml.rfind(b"<row r="), 0) :])
                width = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
                if last and width * int(last[1]) > MOST_CELLS:
                    raise InputError(
                        f"{name} has a sheet that reaches to cell {letters.decode()}{last[1].decode()}, past the limit "
                        f"of {MOST_CELLS:,} cells. Delete the stray cells, or save it as CSV."
                    )


def _parquet(source: Source) -> Sheet:
    import pyarrow.parquet

    def batches() -> Iterator[pd.DataFrame]:
        try:
            for batch in pyarrow.parquet.ParquetFile(pa.py_buffer(content)).iter_batches(BLOCK_ROWS):
                yield batch.to_pandas(ignore_metadata=True)
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(f"{source.name} is damaged ({str(error).strip()}). Export it again.") from None

    content = source.whole()
    return _typed_sheet(source.name, batches, "Parquet")


def frame_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.rename_axis(frame.index.names if frame.index.names != [None] else "start").reset_index()
    return _typed_sheet(name, lambda: (frame[at : at + BLOCK_ROWS] for at in range(0, len(frame), BLOCK_ROWS)), "frame")


def _typed_sheet(name: str, batches: Callable[[], Iterator[pd.DataFrame]], form: str) -> Sheet:
    def text(column: pd.Series) -> pa.Array:
        if pd.api.types.is_datetime64_dtype(column):
            return pa.array(column.dt.round("s").astype("M8[s]")).cast(pa.string()).fill_null("")
        codes, values = pd.factorize(column.map(str, na_action="ignore") if _nested(column) else column)
        return pa.array(["", *map(_cell, values.tolist())], pa.string()).take(codes + 1)

    def blocks(after: int, width: int) -> Iterator[Block]:
        line = 2
        for batch in batches():
            columns = [text(column) for _, column in batch.items()]
            yield Block(line + np.arange(len(batch)), columns, np.zeros(len(batch), bool))
            line += len(batch)

    first = next(batches(), pd.DataFrame())[:HEAD_ROWS]
    rows = zip(*(text(column).to_pylist() for _, column in first.items()), strict=True)
    head = [(1, [_cell(heading) for heading in first]), *((line, list(row)) for line, row in enumerate(rows, 2))]
    return Sheet(name, head, blocks, form)


def _nested(column: pd.Series) -> bool:
    return column.dtype == object and any(isinstance(value, list | dict | np.ndarray) for value in column)
