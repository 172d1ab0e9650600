"""What the commands that write reports have in common."""

import json

import pytest

from wfp.cli.main import main


@pytest.mark.parametrize("command", ["plan", "replan", "compare", "backtest", "schedule", "simulate"])
@pytest.mark.parametrize("out", ["taken", "taken/inside"])
def test_an_out_that_is_a_file_is_refused_before_any_work(settings, tmp_path, capsys, command, out):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(SystemExit, match="2"):
        main([command, str(settings), "--out", str(tmp_path / out)])
    assert capsys.readouterr().err.startswith(f"{tmp_path / 'taken'} is a file")
    assert (tmp_path / "taken").read_text() == "mine"


@pytest.mark.parametrize("place", [[], ["."], ["wfp.toml"], ["reports"], ["reports/plan.json"]])
def test_report_finds_the_usual_plan_and_prints_it_as_json(folder, tmp_path, monkeypatch, capsys, place):
    stored = (folder / "plan.json").read_bytes()
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports/plan.json").write_bytes(stored)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main(["report", *place, "--json"])
    assert json.loads(capsys.readouterr().out) == json.loads(stored)
    assert (tmp_path / "reports/report.html").is_file()


@pytest.mark.parametrize(
    ("line", "code", "remedy"),
    [
        ("plan calls.csv", 2, "wfp init calls.csv"),
        ("forecast calls.csv --days 7 --out next.xlsx", 2, "Use next.csv"),
        ("forecast calls.csv --days 7 --out .", 2, "is a folder"),
        ("staff calls.csv --out agents.xlsx", 2, "Use agents.csv"),
        ("staff --calls 100 --handle 3", 0, "For minutes, write 3m"),
    ],
)
def test_usual_slips_get_their_remedy(tmp_path, monkeypatch, capsys, line, code, remedy):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "calls.csv").write_text("Start,Calls\n")
    with pytest.raises(SystemExit, match=str(code)):
        main(line.split())
    assert remedy in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["calls.csv"]
