import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wardpipe.errors import InputError
from wardpipe.store import Record, Store, sealed

ORIGIN = date(2024, 3, 5)
RECORD = Record(
    "abc",
    {
        "ward": np.array(["007", "Tŷ Gwyn"], dtype=object),
        "point": np.array([[1.5, 2.5, 3.5], [4.0, 5.0, 6.0]]),
        "scenarios": np.arange(12, dtype=np.int32).reshape(2, 3, 2),
    },
)


def assert_is_the_record(found):
    assert found.fingerprint == RECORD.fingerprint
    for name, values in RECORD.columns.items():
        np.testing.assert_array_equal(found[name], values, strict=True)


def test_a_record_reads_back_and_is_ordinary_parquet(tmp_path):
    Store(tmp_path).shelf("layer").write({ORIGIN: RECORD})
    assert_is_the_record(Store(tmp_path).shelf("layer").read([ORIGIN])[ORIGIN])
    assert pd.read_parquet(tmp_path / "layer")["ward"].tolist() == ["007", "Tŷ Gwyn"]


def test_a_store_of_format_1_opens(tmp_path):
    """The folder was written once, by format 1. Never rewrite it."""
    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "store")
    assert_is_the_record(
        Store(folder).shelf("forecast", "naive", monthly=True).read([ORIGIN])[ORIGIN]
    )


def test_any_changed_or_missing_byte_is_noticed(tmp_path):
    warnings = []
    shelf = Store(tmp_path, warnings.append).shelf("layer")
    shelf.write({ORIGIN: RECORD})
    path = tmp_path / "layer" / f"{ORIGIN}.parquet"
    whole = path.read_bytes()
    for at in range(0, len(whole), 37):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            assert shelf.read([ORIGIN]) == {}
    assert warnings == [f"The store file {path} is damaged. Its results are computed again."]


def test_a_failed_write_leaves_what_was_there(tmp_path, monkeypatch):
    shelf = Store(tmp_path).shelf("layer", monthly=True)
    shelf.write({ORIGIN: RECORD})

    def disk_full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        shelf.write({date(2024, 3, 6): RECORD})
    assert list(shelf.read([ORIGIN])) == [ORIGIN]
    assert [path.name for path in (tmp_path / "layer").iterdir()] == ["2024-03.parquet"]


def test_writers_of_one_month_lose_nothing(tmp_path):
    days = [date(2024, 3, day) for day in range(1, 29)]
    with ThreadPoolExecutor(4) as threads:
        list(
            threads.map(lambda d: Store(tmp_path).shelf("x", monthly=True).write({d: RECORD}), days)
        )
    assert sorted(Store(tmp_path).shelf("x", monthly=True).read(days)) == days


@pytest.mark.parametrize("marker_lost", [False, True])
def test_a_newer_format_is_refused_untouched(tmp_path, monkeypatch, marker_lost):
    with monkeypatch.context() as newer:
        newer.setattr(sealed, "FORMAT", 2)
        newer.setattr("wardpipe.store.store.FORMAT", 2)
        Store(tmp_path).shelf("layer").write({ORIGIN: RECORD})
    if marker_lost:
        (tmp_path / "FORMAT").unlink()
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    with pytest.raises(InputError, match="store format 2"):
        Store(tmp_path)
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_pruning_keeps_every_origin_from_the_day_on(tmp_path):
    store, days = Store(tmp_path), [date(2024, 2, 28), date(2024, 3, 4), ORIGIN]
    shelves = store.shelf("daily"), store.shelf("monthly", monthly=True)
    for shelf in shelves:
        shelf.write(dict.fromkeys(days, RECORD))
    assert store.prune(ORIGIN)[0] == 3
    assert [sorted(shelf.read(days)) for shelf in shelves] == [days[2:], days[1:]]
