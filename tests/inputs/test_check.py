"""`wfp check` on the sample exports and the real logs."""

import json
import tomllib
from pathlib import Path

import pytest

EXPORTS = Path(__file__).parent / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_export_needs_no_mapping(cli, name):
    found = cli("check", EXPORTS / name, "--json").json
    for key, value in EXPECTED[name].items():
        assert found[key] == (pytest.approx(value, abs=0.5) if key == "handle_s" else value)


def test_the_page_shows_layout_units_totals_and_doubts(cli):
    shown = cli("check", EXPORTS / "excel-german.csv").out
    for part in (
        "semicolons",
        '"AHT (min)" (min, mean)',
        "2026-03-09 to 2026-03-15",
        "58 (8.3%)",
        "242.7 s",
        "line 183",
    ):
        assert part in shown


def test_gaps_are_missing_days_and_not_closed_ones(cli):
    days = [day for day in range(2, 31) if day % 7 not in (0, 1) and day not in (13, 16, 25)]
    Path("a.csv").write_text("Date,Calls\n" + "".join(f"2026-03-{day:02},{day}\n" for day in days))
    assert cli("check", "a.csv", "--json").json["gaps"] == [["2026-03-13", "2026-03-16"], ["2026-03-25", "2026-03-25"]]
    assert "2026-03-13 to 2026-03-16; 2026-03-25" in cli("check", "a.csv").out


def test_ambiguous_dates_name_the_setting_that_settles_them(cli):
    Path("a.csv").write_text("Date,Calls\n01/02/2026,5\n01/03/2026,6\n")
    refused = cli("check", "a.csv")
    assert refused.code == 2 and "data.day_first" in refused.err and not refused.out
    assert cli("check", "a.csv", "--set", "data.day_first=false", "--json").json["first"] == "2026-01-02"


def test_the_mapping_for_an_unknown_layout_works_once_filled_in(cli):
    Path("a.csv").write_text("Päivä;Klo;Puhelut\n2026-03-09;09:00;5\n2026-03-09;09:30;6\n", "utf-8")
    refused = cli("check", "a.csv")
    assert refused.code == 2 and '"Päivä", "Klo", "Puhelut"' in refused.err
    mapping = refused.err[refused.err.rindex("[[data.layouts]]") :].replace("...", "Puhelut")
    assert tomllib.loads(mapping)["data"]["layouts"] == [
        {"columns": {"date": "Päivä", "time": "Klo", "calls": "Puhelut"}}
    ]
    Path("wfp.toml").write_text(f'[data]\ncalls = "a.csv"\n{mapping}', "utf-8")
    for arguments in (["a.csv"], [], ["wfp.toml"], ["."], ["wfp.toml", "a.csv"]):
        assert cli("check", *arguments, "--json").json["calls"] == 11


def test_files_of_other_kinds_have_the_same_keys(cli):
    Path("a.csv").write_text("Agent,Start,End\nA1,2025-01-06,\nA2,2025-02-03,2025-06-30\n")
    Path("b.csv").write_text("Day,Agents\nMon,5\nTue,6\n")
    found = cli("check", "a.csv", "b.csv", "--json").json
    assert [file["kind"] for file in found["files"]] == ["staff", "need"]
    assert (found["calls"], found["handle_s"], found["last"]) == (0, None, "2025-06-30")


@pytest.mark.parametrize(
    ("arguments", "cause"), [([], "no files"), (["gone.csv"], "no such file"), (["."], "no data files")]
)
def test_nothing_to_read_is_bad_input(cli, arguments, cause):
    run = cli("check", *arguments)
    assert run.code == 2 and cause in run.err


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("vanad-2014", {"calls": 1_180_901, "abandoned": 67_449, "handle_s": 258, "wait_per_abandon_s": 827}),
        ("anonymous-bank-1999", {"calls": 236_365, "abandoned": 40_001, "handle_s": 190, "wait_per_abandon_s": 382}),
        ("us-bank-2003.csv", {"calls": 3_230_996}),
        ("vancouver-311.csv", {"calls": 7_450_187}),
    ],
)
def test_the_real_logs_give_their_known_facts(cli, real_data, name, facts):
    found = cli("check", real_data / name, "--json").json
    assert {key: round(found[key]) for key in facts} == facts
    assert len(found["notices"]) <= 2
    if name == "vanad-2014":
        assert len(found["queues"]) == 25
    if name == "anonymous-bank-1999":
        assert ["1999-01-11", "1999-01-12"] in found["gaps"]
