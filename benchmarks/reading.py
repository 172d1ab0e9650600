"""How fast the VANAD logs in $WFP_REAL_DATA are read, beside pandas, and ten times as many rows. Prints Markdown.

    python benchmarks/reading.py

Each reading runs in a fresh process, which reports its own time (imports apart) and peak memory. Needs Linux or macOS.
"""

import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pyarrow as pa

from wfp.config.data import Data
from wfp.inputs.history import read_files

STAMPS = ["date_received", "answered", "consult", "transfer", "hangup"]
REPEATS = 3
COPIES = 10


def with_wfp(files: list[Path]) -> int:
    return int(read_files(files, Data()).calls.counts.calls.sum())


def with_pandas(files: list[Path]) -> int:
    return len(pd.concat([pd.read_csv(file, parse_dates=STAMPS) for file in files]))


def unpacked_only(files: list[Path]) -> None:
    for file in files:
        pa.input_stream(file, "gzip").read()


READERS = {reader.__name__: reader for reader in (with_wfp, with_pandas, unpacked_only)}


def measure(reader: str, folder: Path) -> dict:
    wall, processor = time.perf_counter(), time.process_time()
    rows = READERS[reader](sorted(folder.iterdir()))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return {"rows": rows, "s": time.perf_counter() - wall, "processor_s": time.process_time() - processor, "gb": peak}


def best(reader: str, folder: Path, repeats: int = REPEATS) -> dict:
    runs = (subprocess.check_output([sys.executable, __file__, reader, folder]) for _ in range(repeats))
    return min(map(json.loads, runs), key=lambda run: run["s"])


def copy_to_later_years(logs: Path, folder: Path) -> None:
    """Each copy has dates of its own, so no row is a repeat and the sums grow tenfold too."""
    for file in sorted(logs.iterdir()):
        text = gzip.decompress(file.read_bytes())
        for year in range(2014, 2014 + COPIES):
            moved = text.replace(b"2014-", b"%d-" % year)
            (folder / f"{year}{file.name[4:]}").write_bytes(gzip.compress(moved, compresslevel=4))


def main() -> None:
    if not os.environ.get("WFP_REAL_DATA"):
        sys.exit("Set WFP_REAL_DATA to the folder that holds vanad-2014.")
    logs = Path(os.environ["WFP_REAL_DATA"]) / "vanad-2014"
    ours, theirs, unpacking = (best(reader, logs) for reader in READERS)
    with tempfile.TemporaryDirectory() as folder:
        copy_to_later_years(logs, Path(folder))
        large = best("with_wfp", Path(folder), 2)
    print("| Reader | Rows | Time (s) | Processor time (s) | Peak memory (GB) |\n|---|--:|--:|--:|--:|")
    for name, run in (
        ("gzip alone", unpacking),
        (f"pandas {pd.__version__}, `read_csv` with parsed dates", theirs),
        ("wfp", ours),
        ("wfp, ten times the rows", large),
    ):
        rows = f"{run['rows']:,}" if run["rows"] else ""
        print(f"| {name} | {rows} | {run['s']:.2f} | {run['processor_s']:.2f} | {run['gb']:.2f} |")
    print(f"\n| On {os.cpu_count()} cores | Measured | Target |\n|---|--:|--:|")
    print(f"| Speed, as a multiple of pandas' | {theirs['s'] / ours['s']:.2f} | at least 2 |")
    print(f"| Time for ten times the rows, as a multiple | {large['s'] / ours['s']:.1f} | at most 12 |")
    print(f"| Memory for ten times the rows (GB) | {large['gb']:.2f} | under 1.5 |")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(measure(sys.argv[1], Path(sys.argv[2]))))
    else:
        main()
