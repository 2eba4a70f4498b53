"""What programs may rely on, a line a name, argument, flag or theorem key.

`python -m tests.public_surface` adds what is new to released.txt. A line there is never removed.
"""

import importlib
import inspect
from pathlib import Path

import click

from derive.cli import main
from tests.theorem_page import theorems

RELEASED = Path(__file__).with_name("released.txt")
PACKAGES = ("", ".systems", ".lifetimes", ".inference", ".charts", ".sampling", ".classroom")


def offered():
    for package in (importlib.import_module(f"derive{name}") for name in PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            yield from _callable(path, value)
            if inspect.isclass(value) and not issubclass(value, BaseException):
                for member in (x for x in dir(value) if not x.startswith("_")):
                    yield from _callable(f"{path}.{member}", getattr(value, member))
    context = click.Context(main)
    for name in main.list_commands(context):
        options = (x for x in main.get_command(context, name).params if isinstance(x, click.Option))
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in options for flag in option.opts)
    yield from (f"theorem {theorem.key}" for theorem in theorems())


def _callable(path, value):
    yield path
    if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException)):
        parameters = [x for x in inspect.signature(value).parameters.values() if x.name != "self"]
        for place, parameter in enumerate(parameters):
            by_place = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
            if not parameter.name.startswith("_"):
                yield f"{path}({parameter.name}{by_place})"


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.touch()
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released() | set(offered()))), encoding="utf-8")
