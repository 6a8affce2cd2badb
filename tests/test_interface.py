"""What the last release's manual shows still exists: names, arguments, flags and JSON keys.

interface.txt lists them. A line goes only with an upgrade step in CHANGELOG.md.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import click
from click.testing import CliRunner

import ebk_codec
from ebk_codec.cli.commands import ebk
from tests.books import spoiled
from tests.encoding import small_scans

GOLDEN = Path(__file__).parent / "golden"
LENIENT = ("--no-ocr", "--skip-bad", "--force")


def arguments(name, function):
    """Each by its name, and by its place too if it has one."""
    parameters = (each for each in inspect.signature(function).parameters.values() if each.name != "self")
    for place, parameter in enumerate(parameters):
        yield f"{name}({parameter.name})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}({place}: {parameter.name})"


def members(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:] if base not in (object, BaseException))
    if dataclasses.is_dataclass(kind):
        yield from arguments(name, kind)
    fields = getattr(kind, "__dataclass_fields__", {})
    for member in vars(kind).keys() - fields.keys():
        if not member.startswith("_") or member in ("__len__", "__getitem__", "__iter__", "__enter__"):
            yield f"{name}.{member}"
            if inspect.isroutine(value := getattr(kind, member)) and callable(value):
                yield from arguments(f"{name}.{member}", value)


def python_names():
    for name in ebk_codec.__all__:
        yield name
        value = getattr(ebk_codec, name)
        if inspect.isfunction(value):
            yield from arguments(name, value)
        elif inspect.isclass(value) and value.__module__.startswith("ebk_codec"):
            yield from members(name, value)


def flags():
    context = click.Context(ebk)
    for name in ebk.list_commands(context):
        yield f"ebk {name}"
        for parameter in ebk.get_command(context, name).params:
            for flag in parameter.opts if isinstance(parameter, click.Option) else ():
                yield f"ebk {name} {flag}"
                yield from (f"ebk {name} {flag} {choice}" for choice in getattr(parameter.type, "choices", ()))


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def json_keys(folder):
    run = CliRunner().invoke
    book, damaged = GOLDEN / "v1" / "entries.ebk", folder / "damaged.ebk"
    damaged.write_bytes(spoiled(book.read_bytes(), b"PAGE"))
    for command, *words in (("info", book), ("search", book, "cafe"), ("verify", damaged)):
        yield from keys(command, json.loads(run(ebk, [command, *map(str, words), "--json"]).stdout))
    small_scans(folder / "shelf" / "book", 1)
    run(ebk, ["batch", str(folder / "shelf"), "-o", str(folder / "out"), "--no-ocr"])
    yield from keys("report", json.loads((folder / "out" / "report.json").read_text("utf-8")))
    made = folder / "out" / "book.ebk"
    stranger = small_scans(folder / "strangers", 2) / "p2.png"
    yield from keys("proof", json.loads(run(ebk, ["proof", str(made), str(stranger), "--json"]).stdout))
    (folder / "shelf" / "book" / "p1.png").write_text("no scan")
    run(ebk, ["encode", str(folder / "shelf" / "book"), str(other_scan(folder)), "-o", str(made), *LENIENT])
    yield from keys("info", json.loads(run(ebk, ["info", str(made), "--json"]).stdout))


def other_scan(folder):
    return (small_scans(folder / "other", 1) / "p1.png").replace(folder / "other.png")


def interface(folder):
    return {*python_names(), *flags(), *json_keys(folder)}


def test_what_the_last_manual_shows_still_exists(tmp_path):
    pinned = set((GOLDEN / "interface.txt").read_text("utf-8").splitlines())
    assert not sorted(pinned - interface(tmp_path))
