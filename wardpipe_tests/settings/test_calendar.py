import pytest

from wardpipe.settings.calendar import CalendarSettings


@pytest.mark.parametrize(("country", "region"), [("CA", "CA-ON"), ("ch", "CH-ZH"), ("AU", "AU-WA")])
def test_a_bare_country_with_regional_holidays_names_its_regions(country, region):
    assert region in CalendarSettings(holidays=country).caveat
    assert CalendarSettings(holidays=region).caveat is None


@pytest.mark.parametrize("country", ["IE", "FI", None])
def test_a_country_whose_holidays_are_shared_has_no_warning(country):
    assert CalendarSettings(holidays=country).caveat is None


def test_the_plan_carries_the_warning(site):
    site.configure(calendar={"holidays": "CA"}, forecast={"model": "naive"})
    assert any("CA-ON" in note for note in site.plan().notes)
