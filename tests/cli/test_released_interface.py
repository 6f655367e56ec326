"""A program that was written against the first release keeps working.

released_interface.json is what the two functions below gave for that release.
"""

import inspect
import itertools
import json
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import pytest
import typer

import analysis
from acousmatic.cli.main import app
from tests.support.cli import run_cli

RELEASED = json.loads(Path(__file__).with_name("released_interface.json").read_text("utf-8"))


def parameters(function):
    """As in a signature, without the annotations."""
    return [
        f"{each.kind.name.lower()} {each.replace(annotation=each.empty)}"
        for each in inspect.signature(function).parameters.values()
    ]


def library_interface(path):
    """Of a function, or of a class with its fields, properties and methods."""
    module, _, name = path.rpartition(".")
    thing = getattr(import_module(module), name)
    if not inspect.isclass(thing):
        return {"": parameters(thing)} if inspect.isfunction(thing) else {}
    found = {each.name: [] for each in fields(thing)} if is_dataclass(thing) else {}
    for member, value in inspect.getmembers(thing):
        if isinstance(value, property):
            found[member] = []
        elif not member.startswith("_") and (inspect.isfunction(value) or inspect.ismethod(value)):
            found[member] = parameters(value)
    return found | ({"": parameters(thing)} if is_dataclass(thing) else {})


def command_interface(name):
    """Each flag's default, whether it is needed or repeats, and its choices."""
    choices = dict(re.findall(r"(--[\w-]+) [<\[](\w+(?:\|\w+)+)", run_cli(name, "--help").out))
    found, places = {}, itertools.count(1)
    for each in typer.main.get_group(app).commands[name].params:
        facts = [str(each.default), each.required, each.multiple]
        for flag in (*each.opts, *each.secondary_opts):
            key = flag if flag.startswith("-") else f"argument {next(places)}"
            found[key] = [*facts, *(choices[flag].split("|") if flag in choices else ())]
    return found


def assert_only_grown(now, then):
    assert {name: now.get(name, ["gone"])[: len(old) or None] for name, old in then.items()} == then


@pytest.mark.parametrize("path", RELEASED["library"])
def test_a_public_name_keeps_its_paths_and_signatures(path):
    module, _, name = path.rpartition(".")
    assert_only_grown(now := library_interface(path), then := RELEASED["library"][path])
    added = [each for key, old in then.items() for each in now[key][len(old) :]]
    assert all("=" in each for each in added)
    if name in RELEASED["all"]:
        assert name in analysis.__all__
        assert getattr(analysis, name) is getattr(import_module(module), name)


@pytest.mark.parametrize("name", RELEASED["commands"])
@pytest.mark.slow
def test_a_command_keeps_its_flags_and_defaults(name):
    assert_only_grown(now := command_interface(name), then := RELEASED["commands"][name])
    assert not [flag for flag, (_, required, *_) in now.items() if required and flag not in then]
