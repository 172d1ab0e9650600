"""The pages in a real browser."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import wfp

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
WIDTHS = (360, 700, 1200)


def layout(pages, folder):
    frames = "".join(
        f'<iframe title="{page}" width="{width}" srcdoc="{html.escape(page.read_text(encoding="utf-8"))}"></iframe>'
        for page in pages
        for width in WIDTHS
    )
    script = Path(__file__).with_name("faults.js").read_text()
    (folder / "frames.html").write_text(f'<meta charset="utf-8"><script>{script}</script>{frames}', encoding="utf-8")
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    command = [
        BROWSER,
        *options,
        f"--user-data-dir={folder / 'profile'}",
        "--dump-dom",
        (folder / "frames.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", shown, re.DOTALL)[1]))


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
def test_no_label_is_clipped_or_overlaps_on_a_phone_or_a_desk(folder, backtest, comparison, simulation, tmp_path):
    busy = comparison.scenarios[1]
    more = [busy.model_copy(update={"name": name}) for name in ("客服中心" * 8, "recruiting.lead_time_" * 5)]
    comparison = comparison.model_copy(update={"scenarios": comparison.scenarios + more})
    pages = [
        folder / "report.html",
        *(wfp.write_report(each, tmp_path)[0] for each in (backtest, comparison, simulation)),
    ]
    assert layout(pages, tmp_path) == {"frames": len(pages) * len(WIDTHS), "faults": []}
