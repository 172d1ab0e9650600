"""Tables written in random mixes of forms are read back; damaged ones are refused, or read with a word of doubt."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from tests.inputs import forms, samples
from tests.inputs.samples import SAMPLES, assert_same
from wfp.config.data import Data
from wfp.errors import InputError
from wfp.inputs.history import read_files, read_need

MIXES = 8
by_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.__name__)


def read(source, kind, told=True):
    """The table of this kind, and the notices."""
    if kind == "need":
        return read_need(source, Data(), Path())
    history = read_files([source], Data(), **({"kinds": [kind]} if told else {}))
    assert {file.kind for file in history.files} == {kind} or not told
    table = (
        history.calls and history.calls.counts
        if kind == "calls"
        else getattr(history, kind.replace("forecast", "totals"))
    )
    return table, history.notices


@by_sample
def test_any_mix_of_forms_is_read_back(sample, tmp_path, seeds=range(MIXES)):
    for seed in seeds:
        rng = random.Random(f"{sample.__name__} {seed}")
        table, truth = sample(rng)
        found, notices = read(forms.write(table, tmp_path, rng), SAMPLES[sample], told=seed % 2)
        assert_same(found, truth, table.habits)
        assert not [notice for notice in notices if "unreadable" in notice or "add up" in notice], table.habits


def damaged(content, rng):
    at, other = sorted(rng.randrange(len(content)) for _ in range(2))
    return rng.choice(
        [
            content[:at],
            content[at:],
            content[:at] + content[other:],
            content[:at] + rng.randbytes(rng.randint(1, 40)) + content[at:],
            content[:at] + rng.choice([b'"', b"\0", b"\n", b",", b";", b"9999", b"-", b"e999"]) + content[at:],
            bytes(rng.randrange(256) if rng.random() < 0.003 else byte for byte in content),
        ]
    )


@by_sample
def test_damaged_bytes_give_no_traceback(sample, tmp_path, seeds=range(3)):
    for seed in seeds:
        rng = random.Random(f"damage {sample.__name__} {seed}")
        path = forms.write(sample(rng)[0], tmp_path, rng, rng.choice(["csv", "csv", *forms.CONTAINERS[:-1]]))
        content = path.read_bytes()
        for _ in range(4):
            path.write_bytes(damaged(content, rng))
            with suppress(InputError):
                assert read(path, SAMPLES[sample])[0] is not None


@by_sample
def test_a_spoilt_cell_is_named_by_its_line(sample, tmp_path, seeds=range(5)):
    for seed in seeds:
        rng = random.Random(f"cell {sample.__name__} {seed}")
        table, _ = sample(rng)
        frame = forms.plain(table).astype(object)
        column = rng.choice([at for at, column in enumerate(table.columns) if column.kind != "name"])
        row = rng.randrange(len(frame) - 1)
        frame.iat[row, column] = rng.choice(["oops", "#REF!", "12:75:99", "2026-13-45", "1,2,3", "-5", "1e400", "inf"])
        frame.to_csv(tmp_path / "table.csv", index=False)
        try:
            said = " ".join(read(tmp_path / "table.csv", SAMPLES[sample])[1])
        except InputError as error:
            said = str(error)
        assert f"line {row + 2}" in said, (frame.iloc[row], said)


@pytest.mark.parametrize(
    "sample", [samples.counts, samples.log, samples.staff, samples.activity, samples.attendance, samples.forecast]
)
def test_overlapping_exports_in_different_forms_count_once(sample, tmp_path, seeds=range(2)):
    for seed in seeds:
        rng = random.Random(f"overlap {sample.__name__} {seed}")
        table, truth = sample(rng)
        rows, sources = len(table.columns[0].values), []
        for at, part in enumerate([slice(rows * 4 // 5), slice(rows // 5, rows)]):
            (tmp_path / str(at)).mkdir(exist_ok=True)
            sources.append(forms.write(table.rows(part), tmp_path / str(at), rng))
        history = read_files(sources, Data(), kinds=[kind := SAMPLES[sample]])
        assert_same(
            history.calls.counts if history.calls else getattr(history, kind.replace("forecast", "totals")), truth
        )
        assert any("once" in notice for notice in history.notices) == (kind != "staff")
