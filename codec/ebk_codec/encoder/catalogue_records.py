"""Finds the METS or MODS file that goes with a book's scans."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from lxml import etree

from ebk_codec.encoder import mods
from ebk_codec.output import StrPath
from ebk_codec.scans.content import archive_of, content_of, open_member
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import BadScan, cause_of, printable

_START_BYTES = 4096
_MOST_BYTES = 256 << 20
_ROOT = re.compile(rb"<([\w.-]+:)?(mets|mods|modsCollection)[\s>]")
_BESIDE = (".xml", ".mets.xml", ".mods.xml", "_mets.xml", "_mods.xml")


def records_for(inputs: Sequence[StrPath], scans: Sequence[ScanSource]) -> tuple[list[dict[str, str]], list[str]]:
    """The fields of each record, and notes. A bad record is no reason to refuse a book."""
    records, notes = [], []
    own = dict.fromkeys(place for path in inputs for place in _places(Path(path).absolute(), scans))
    first = Path(scans[0].path)
    # Such a file may be another book's, unless it lists our scan.
    near = [(folder / name, None) for folder in first.parents[:2] for name in ("mets.xml", "METS.xml")]
    for path, member in own | dict.fromkeys(near):
        name, is_own = printable(member or path.name), (path, member) in own
        try:
            if data := _read(path, member):
                root = mods.parse(data)
                if is_own or first.relative_to(path.parent).as_posix() in mods.files_of(root):
                    records.append(mods.fields_of(root))
        except etree.XMLSyntaxError as error:
            notes += [f"the catalogue data of {name} was left out: it is malformed at line {error.lineno}"] * is_own
        # An archive fails in many ways.
        except Exception as error:
            notes += [f"the catalogue data of {name} was left out: {cause_of(error)}"] * is_own
    return records, notes


def _places(path: Path, scans: Sequence[ScanSource]) -> Iterator[tuple[Path, str | None]]:
    stem = path.name if path.is_dir() else path.stem
    yield from ((path.parent / (stem + ending), None) for ending in _BESIDE)
    with suppress(OSError):
        if path.is_dir():
            yield from ((each, None) for each in sorted(path.iterdir()) if _is_xml(each.name))
        elif any(scan.member and scan.path == str(path) for scan in scans):
            names = archive_of(content_of(path)).namelist()
            yield from ((path, name) for name in names if name.count("/") <= 1 and _is_xml(name.rpartition("/")[2]))


def _is_xml(name: str) -> bool:
    return name.lower().endswith((".xml", ".mets", ".mods")) and not name.startswith(".")


def _read(path: Path, member: str | None) -> bytes:
    """Empty for what is no record, such as a page's ALTO."""
    if not os.path.isfile(path):  # noqa: PTH113
        return b""
    file: IO[bytes]
    with open_member(content_of(path), member) if member else path.open("rb") as file:  # type: ignore[assignment]
        start = file.read(_START_BYTES)
        if not _ROOT.search(start.replace(b"\0", b"")):
            return b""
        if len(data := start + file.read(_MOST_BYTES)) > _MOST_BYTES:
            raise BadScan(f"it is larger than the limit of {_MOST_BYTES >> 20} MiB")
        return data
