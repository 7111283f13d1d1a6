"""The docs' examples run, their links lead somewhere, and they name every setting."""

import re
import tomllib
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

from wardpipe.models.registry import MODELS, model_named
from wardpipe.settings import Settings, parse_settings
from wardpipe_tests.models.test_rolling import ORDINARY, forecast

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md")))
}


def examples(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [example for text in PAGES.values() for example in pattern.findall(text)]


@pytest.mark.parametrize("example", examples("toml"), ids=lambda text: text.split()[0])
def test_each_example_of_settings_is_valid(example):
    assert parse_settings(tomllib.loads(example)).model_fields_set


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"__name__": __name__}
    for example in examples("python"):
        exec(example, names)
    assert names["fit"].converged
    assert forecast(names["RECENT"], ORDINARY).points[-1] == pytest.approx(np.mean(ORDINARY[-28:]))


def test_every_link_has_its_page_and_heading():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), (path.name, file)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
            assert not anchor or anchor in anchors, (path.name, anchor)


def keys_of(table):
    """With those of the tables inside it."""
    for key, field in table.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        inner = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
        yield from [key for kind in inner for key in keys_of(kind)] or [field.alias or key]


def test_every_setting_is_documented():
    tables = [Settings, *(model_named(name).options for name in MODELS)]
    text = "".join(PAGES.values())
    keys = {key for table in tables for key in keys_of(table)}
    assert not {key for key in keys if not re.search(rf"`\[?{key}|\b{key} =", text)}
