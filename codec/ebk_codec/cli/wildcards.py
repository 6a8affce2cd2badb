"""The shells of Windows leave wildcards to the program."""

import glob
import sys
from itertools import pairwise
from pathlib import Path

import click

from ebk_codec.cli.commands import COMMANDS, ebk


def own_arguments() -> list[str]:
    arguments = sys.argv[1:]
    if sys.platform == "win32":
        arguments = _expanded(arguments)
    return arguments


def _expanded(arguments: list[str]) -> list[str]:
    """Only where a command takes any number of files: a title or a query may hold a question mark."""
    if not arguments or arguments[0] not in COMMANDS:
        return arguments
    command = ebk.get_command(click.Context(ebk), arguments[0])
    assert command is not None
    if not any(each.nargs < 0 and isinstance(each.type, click.Path) for each in command.params):
        return arguments
    valued = {
        flag for each in command.params if isinstance(each, click.Option) and not each.is_flag for flag in each.opts
    }
    expanded = arguments[:1]
    for before, argument in pairwise(arguments):
        expanded += [argument] if before in valued or argument.startswith("-") else _matches(argument)
    return expanded


def _matches(pattern: str) -> list[str]:
    from ebk_codec.scans.listing import reading_order

    if "*" not in pattern and "?" not in pattern:
        return [pattern]
    # Brackets are common in names, and no wildcard there.
    found = glob.glob(pattern.replace("[", "[[]"))  # noqa: PTH207
    return sorted(found, key=lambda name: reading_order(Path(name).parts)) or [pattern]
