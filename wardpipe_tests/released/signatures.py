"""How a released name may be called. `python signatures.py NAMES.py` prints a release's list."""

import ast
import dataclasses
import inspect
import sys
from pathlib import Path
from pkgutil import resolve_name

from pydantic import BaseModel


def named(path):
    module, _, name = path.partition(":")
    first, *rest = name.split(".")
    found = getattr(__import__(module, fromlist=[first]), first)
    return resolve_name(f"{module}:{name}") if rest else found


def parameters(thing):
    """Those with a default end in `=`. Those after `*` are given by keyword only."""
    try:
        given = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    plain = [p for p in given if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty) for p in plain
    ]


def members(kind):
    own = (vars(base) for base in kind.__mro__ if base.__module__.startswith("wardpipe"))
    names = {name for each in own for name in each if not name.startswith(("_", "model_"))}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return names | set(kind.model_fields) if issubclass(kind, BaseModel) else names


def lines(path):
    thing = named(path)
    is_ours = getattr(thing, "__module__", "").startswith("wardpipe")
    is_called = is_ours and (inspect.isclass(thing) or inspect.isroutine(thing))
    yield " ".join([path, *(parameters(thing) if is_called else ())])
    for name in sorted(members(thing)) if is_called and inspect.isclass(thing) else ():
        member = inspect.getattr_static(thing, name, None)
        if inspect.isfunction(member):
            yield " ".join([f"{path}.{name}", *parameters(member)])
        elif not any(each.strip("*=") == name for each in parameters(thing)):
            yield f"{path}.{name}"


if __name__ == "__main__":
    imports = [n for n in ast.parse(Path(sys.argv[1]).read_text()).body if hasattr(n, "module")]
    for each in imports:
        for alias in each.names:
            print(*lines(f"{each.module}:{alias.name}"), sep="\n")
