"""Following a question's advice as a user would: by copying it out of the message."""

import re
import shlex
import tomllib

from wardpipe.census import read_census
from wardpipe.errors import InputError
from wardpipe.settings.census import CensusSettings


def offered_settings(message: str) -> list[dict]:
    blocks = re.split(r"\n\d+\. ", message)[1:]
    return [tomllib.loads("\n".join(re.findall(r"under \[census\]:  (.*)", b))) for b in blocks]


def offered_flags(message: str) -> list[list[str]]:
    return [shlex.split(flags) for flags in re.findall(r"or as a flag: +(.*)", message)]


def readings(source, reader=read_census, **settings) -> tuple[str, list]:
    """The question, or "" if there is none, and the result of each answer. All must work."""
    try:
        return "", [reader(source, CensusSettings(**settings))]
    except InputError as error:
        question = str(error)
    answers = offered_settings(question)
    assert answers, question
    return question, [reader(source, CensusSettings(**settings | answer)) for answer in answers]
