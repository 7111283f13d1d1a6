"""The flags that stand for keys of [census]."""

import pytest
from click.testing import CliRunner

from wardpipe.census_flags import FLAGS
from wardpipe.cli.group import main
from wardpipe.errors import InputError
from wardpipe.run.request import Request
from wardpipe.settings.census import CensusSettings
from wardpipe.settings.loading import load_settings


def test_each_flag_is_a_setting():
    assert FLAGS.keys() <= CensusSettings.model_fields.keys()


def test_flags_add_to_lists_and_replace_the_rest(write):
    text = '[census]\nsheet = "Old"\nexclude = "Ash"\ndrop_rows = { Status = "X", Kind = ["Y"] }\n'
    options = {"sheet": "A\nB", "exclude": "Elm", "drop_rows": "Status=a=b\nStatus=\nSite=(none)"}
    carried = Request.from_environment(Request(census_options=options).environment())
    census = load_settings(write(text, "a.toml"), carried.census_options).census
    assert (census.sheets, census.exclude) == (("A", "B"), ("Ash", "Elm"))
    assert census.drop_rows == {"Status": ("X", "a=b", ""), "Kind": ("Y",), "Site": ()}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"keep_rows": "Status"}, "HEADER=TEXT"),
        ({"shape": "round"}, "nights"),
        ({"extract_date": "soon"}, "2025-03-31"),
    ],
)
def test_a_wrong_flag_is_explained(options, cause):
    with pytest.raises(InputError, match=cause):
        load_settings(None, options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", ["last-discharge", "2024-03-31"])
def test_the_last_day_survives_being_stored(value):
    settings = CensusSettings(extract_date=value)
    assert CensusSettings(**settings.model_dump()) == settings
    assert CensusSettings.model_validate_json(settings.model_dump_json()) == settings


def test_only_the_census_command_lists_every_flag():
    plan, census = (
        CliRunner().invoke(main, [name, "--help"]).output for name in ("plan", "census")
    )
    assert "--keep-rows" in census
    assert "--keep-rows" not in plan
