from datetime import date, time

import pytest

from wardpipe.errors import InputError
from wardpipe.settings import load_settings
from wardpipe.settings.tuned import Choice, tuned_text


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "wardpipe.toml").write_bytes(text.encode(encoding))
        return load_settings(tmp_path / "wardpipe.toml")

    return from_text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[staffing]\npol = 24", "staffing.pol is not a setting. Did you mean pool?"),
        ("pool = 24", "Put it under [staffing]"),
        ('[wards."A"]\npool = 3', "Put it under [staffing]"),
        ("[staffing]\npool = -1", "staffing.pool"),
        ("[staffing]\npool = true", "staffing.pool"),
        ("[staffing]\npool = [24, 20]", "one for each of mon"),
        ("[staffing]\npatients_per_nurse = 0", "staffing.patients_per_nurse"),
        ("[staffing]\nnurse_cost = nan", "staffing.nurse_cost"),
        ("[staffing]\nnurse_cost = 2,5", "decimals with a point"),
        ("[staffing]\nmax_shortage_probability = 20", "less than or equal to 1"),
        ('[wards."A"]\nclosed = [{ from = 2025-03-02, to = 2025-03-01 }]', "before it starts"),
        ('[wards."A"]\nclosed = ["01/03/2027"]', "write a date as 2025-03-31"),
        ('[wards."A"]\nclosed = [01/03/2027]', "write dates as 2025-03-31"),
        ('[calendar]\nholidays = "GB"', "GB-ENG"),
        ('[forecast]\nmodel = "arms"', "Did you mean armsr?"),
        ("[forecast]\nlead_days = 84", "no day is left"),
        ("[models.armsr]\nregime = 3", "Did you mean regimes?"),
        ('[wards."A".models.pooled]\npenalty = 3.0', "all wards share pooled"),
        ('[schedule]\ntimezone = "London"', "Europe/London"),
        ('[wards."A"]\n[wards." a"]', "are one ward"),
    ],
)
def test_bad_settings_name_the_file_the_key_and_the_cure(load, text, words):
    with pytest.raises(InputError, match=r"wardpipe\.toml") as refusal:
        load(text)
    assert words in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_as_windows_saves_them(load, encoding):
    settings = load('[wards."Tŷ Gwyn"]\r\nbeds = 9\r\n[schedule]\r\ntime = "2:30"\r\n', encoding)
    assert settings.rules("Tŷ Gwyn").beds == 9
    assert settings.schedule.time == time(2, 30)


def test_paths_start_from_the_files_folder(load, tmp_path):
    assert load('[census]\npath = "in/census.csv"').census.path == tmp_path / "in" / "census.csv"


def test_a_wards_model_options_override_the_hospitals(load):
    settings = load('[models.armsr]\nlags = 7\nregimes = 3\n[wards."A".models.armsr]\nlags = 1')
    own, other = settings.options("armsr", "A"), settings.options("armsr", "B")
    assert (own.lags, own.regimes, other.lags) == (1, 3, 7)


def test_tuned_settings_keep_the_rest_of_the_file_and_replace_an_earlier_tuning(load, tmp_path):
    before = load('# ours\n[wards."ward a"]\nbeds = 9\nmodels.armsr = { lags = 7, starts = 5 }')
    choice = Choice("armsr", "Ward A", {"regimes": 3}, frozenset({"lags"}), 3.0, 2.0)
    text = tuned_text(tmp_path / "wardpipe.toml", before, [choice], date(2024, 1, 1))
    after = load(text)
    options = after.options("armsr", "Ward A")
    assert (options.regimes, options.lags, options.starts) == (3, 2, 5)
    assert after.tuned_until == {"armsr": date(2024, 1, 1)}
    assert after.rules("Ward A").beds == 9
    assert text.startswith("# ours")
