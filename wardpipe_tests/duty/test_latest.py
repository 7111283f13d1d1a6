"""`latest/` when a file there is locked or edited, and rotas that an earlier release published."""

import tarfile
from pathlib import Path

import pandas as pd

from wardpipe_tests import hospitals, released
from wardpipe_tests.duty.wards import Wards, events_of, on, shifts_in


def test_a_workbook_that_is_open_in_excel_holds_up_nothing_else(wards, monkeypatch):
    replace, before = Path.replace, (wards.latest / "rota.xlsx").read_bytes()

    def as_on_windows(source, target):
        if target == wards.latest / "rota.xlsx":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        warnings = wards.record("off", "Ada Quill", on(0), refresh_pages=True).warnings
    assert warnings[-1].startswith("latest/rota.xlsx could not be replaced, and is out of date.")
    assert (wards.latest / "rota.xlsx").read_bytes() == before
    assert shifts_in(wards.latest / "rota.csv") == wards.duty(0, 13)

    (wards.latest / "rota.csv").write_text("my own notes")
    wards.record("observations", "Ash", 1, on(0), refresh_pages=True)
    assert (wards.latest / "rota.xlsx").read_bytes() != before
    assert [file.read_text() for file in wards.out.glob("edited/*/*")] == ["my own notes"]


def test_a_rota_of_the_last_release_serves_with_its_leave_and_its_calendars(tmp_path, monkeypatch):
    with tarfile.open(Path(released.__file__).with_name("folder_9ec533c.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    wards, newest = Wards(tmp_path), tmp_path / "out/rotas/2023-02-06/v2"
    published = shifts_in(newest / "rota.csv")
    assert wards.printed_duty("2023-02-06", "2023-02-12") == published
    ((away, day),) = pd.read_csv(newest / "rota_leave.csv").to_numpy()
    said = hospitals.wardpipe(
        "record", "work", away, "--date", day, "--shift", "day", code=2
    ).output
    assert "(leave)" in said

    day, name, *_ = lost = max(published)
    hospitals.wardpipe("record", "off", name, "--from", day)
    assert shifts_in(wards.latest / "rota.csv") == published - {lost}
    for person in (name, away):
        assert events_of(wards.latest, person).keys() == events_of(newest, person).keys()


def test_what_is_on_disk_is_reported_as_done_even_if_the_pages_cannot_be_written(wards):
    edited = wards.edited({("Ada Quill", 7): "day"})
    (index := wards.out / "index.html").unlink(missing_ok=True)
    index.mkdir()
    warning = "latest/ could not be brought up to date"

    said = wards.run("rota", "--keep", edited, "--publish")
    assert "Published in" in said
    assert warning in said
    assert wards.versions() == ["v1", "v2"]
    receipt = wards.record("observations", "Ash", 1, on(0), refresh_pages=True)
    assert warning in receipt.warnings[-1]
