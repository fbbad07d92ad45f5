"""The public interface as lines of text, one promise a line.

A release's lines are kept in test/release/. Later code may add lines, and must lose none.
"""

import dataclasses
import inspect
import re
from argparse import _SubParsersAction
from importlib import import_module

import euclid_planner
from euclid_planner.cli.arguments import build_parser

from .missions import ROOT

RELEASES = sorted(path for path in (ROOT / "test" / "release").glob("[0-9]*") if path.is_dir())
BEYOND_THE_TOP = [
    "sequential.plan_path",
    "sequential.Path",
    "planning.warm_up",
    "patterns.pattern_mission",
]


def lost(lines, part):
    """The promises of any release that are not among these lines."""
    promised = {
        line for release in RELEASES for line in (release / f"{part}.txt").read_text().splitlines()
    }
    assert promised
    return sorted(promised - set(lines))


def python_lines(names=(*euclid_planner.__all__, *BEYOND_THE_TOP)):
    for name in names:
        module, _, last = f"euclid_planner.{name}".rpartition(".")
        value = getattr(import_module(module), last)
        yield from _class_lines(name, value) if inspect.isclass(value) else _call_lines(name, value)


def _class_lines(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-1])
    members = {key for base in kind.__mro__ if _is_ours(base) for key in vars(base)}
    if dataclasses.is_dataclass(kind):
        members |= {field.name for field in dataclasses.fields(kind)}
        yield f"{name} is a dataclass"
    for base in filter(_is_ours, kind.__mro__):
        members |= set(re.findall(r"self\.(\w+) =", inspect.getsource(base)))
    special = {"__init__", "__call__", "__getitem__", "__enter__", "__exit__"}
    for key in sorted(key for key in members if key in special or not key.startswith("_")):
        yield f"{name}.{key}"
        if inspect.isfunction(member := getattr(kind, key, None)):
            yield from _call_lines(f"{name}.{key}", member)


def _is_ours(kind):
    return kind.__module__.startswith("euclid_planner")


def _call_lines(name, function):
    required = []
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = "by keyword" if argument.kind == argument.KEYWORD_ONLY else f"at {place}"
        yield f"{name} takes {argument.name} {where}"
        if argument.default is argument.empty:
            required.append(argument.name)
        else:
            default = "a function" if callable(argument.default) else repr(argument.default)
            yield f"{name} takes {argument.name} {where}, by default {default}"
    yield f"{name} requires only ({', '.join(required)})"
    # A call that gives an argument still works when that argument becomes optional.
    for optional in inspect.signature(function).parameters.keys() - required:
        yield f"{name} requires only ({', '.join([*required, optional])})"


def command_lines():
    (commands,) = (one for one in build_parser()._actions if isinstance(one, _SubParsersAction))
    for command, parser in commands.choices.items():
        operands = [action for action in parser._actions if not action.option_strings]
        for place, action in enumerate(operands):
            yield f"{command} takes {action.dest} at {place}"
        for action in parser._actions:
            for flag in action.option_strings:
                value = " with a value" * (action.nargs != 0)
                yield f"{command} {flag}{value}, by default {action.default!r}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())
        required = [one.dest for one in parser._actions if one.required]
        yield f"{command} requires only {required}"
        # A call that gives an operand still works when that operand becomes optional.
        for optional in (one.dest for one in operands if not one.required):
            yield f"{command} requires only {[*required, optional]}"


def message_lines():
    """From the definitions, where a section is a request, a response or a feedback."""
    for file in sorted((ROOT / "interfaces").glob("*/*.*")):
        for section, text in enumerate(file.read_text().split("---")):
            fields = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
            yield from (f"{file.name} section {section}: {field}" for field in fields if field)
