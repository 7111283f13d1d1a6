from collections.abc import Callable
from pathlib import Path

import pytest

from wardpipe.census import Census, read_census
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings


@pytest.fixture
def write(tmp_path: Path) -> Callable[..., Path]:
    def write(content: str | bytes, name: str = "census.csv") -> Path:
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write) -> Callable[..., Census]:
    """Read a path, or the content of a file, with `[census]` settings as keywords."""

    def read(content, beds=None, default_beds=None, **settings) -> Census:
        path = content if isinstance(content, Path) else write(content)
        return read_census(path, CensusSettings(**settings), beds, default_beds)

    return read


@pytest.fixture
def refusal(read) -> Callable[..., str]:
    def refusal(content, **settings) -> str:
        with pytest.raises(InputError) as caught:
            read(content, **settings)
        return str(caught.value)

    return refusal
