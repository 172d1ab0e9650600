"""wfp.toml and --set."""

from datetime import date
from pathlib import Path

import pytest

from wfp.config.fields import value_on
from wfp.config.load import parse_config, settings_of, validate
from wfp.errors import InputError

PATH = Path("wfp.toml")


def test_all_faults_are_reported_at_once_by_key():
    text = 'nmae = "x"\n[service]\ntarget = "80"\n[[levels]]\n[[levels]]\nname = "B"\nturnover = 5.27\nwage = -1'
    with pytest.raises(InputError) as error:
        parse_config(text, PATH)
    for part in ("nmae: there is no such setting. Did you mean name?", "service.target", "levels[1].wage"):
        assert part in str(error.value)
    assert 'levels[1].turnover: 5.27 is more than everyone. For 5.27% write 0.0527 or "5.27%".' in str(error.value)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("class_min = 9\nclass_max = 6", ["class_min", "class_max"]),
        ("class_min = 9\ncap = 6", ["class_min", "cap"]),
        ('lead_time = 1\ncourse = "9 weeks"', ["recruiting.course", "recruiting.lead_time"]),
    ],
)
def test_limits_that_contradict_each_other_are_named(text, keys):
    with pytest.raises(InputError) as error:
        parse_config(f"[recruiting]\n{text}", PATH)
    assert all(key in str(error.value) for key in keys)


def test_set_takes_text_without_quotes_and_levels_by_name_or_number():
    changes = {"name": "=1+1 & 2027", "currency": "12", "levels.B.wage": "3100", "levels[0].turnover": "4%"}
    config = parse_config('[[levels]]\n[[levels]]\nname = "B"', PATH, changes)
    assert (config.name, config.currency) == ("=1+1 & 2027", "12")
    assert (config.levels[1].wage, config.levels[0].turnover) == ({"default": 3100}, {"default": 0.04})


def test_a_value_may_vary_by_month_and_by_date():
    wage = parse_config('[[levels]]\nwage = { default = 1, "2027-04" = 2, dec = 3 }', PATH).levels[0].wage
    assert [value_on(wage, date(2027, month, 1), 0) for month in (3, 4, 11, 12)] == [1, 2, 2, 3]


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "data").glob("*/wfp.toml")), ids=lambda p: p.parent.name
)
def test_stored_settings_read_back_the_same(path):
    config = parse_config(path.read_text(encoding="utf-8"), path)
    assert validate(settings_of(config), path) == config
