"""The corrections that a page records of its scan."""

from collections.abc import Sequence
from contextlib import suppress

from ebk_codec.corrections.model import ScanCorrection, Zone
from ebk_codec.geometry import Point
from ebk_codec.mesh import ScanMap, on_scan


def parsed_correction(text: str) -> ScanCorrection | None:
    """The reverse of `correction_text`. None for an empty or a bad one."""
    import tomllib

    from ebk_codec.corrections.parsing import Mistake, parse_corrections

    with suppress(Mistake, ValueError, RecursionError, KeyError):
        return parse_corrections(tomllib.loads(f'[[scan]]\nfile = "scan"\n{text}'))["scan", 0] if text else None
    return None


def erasing_zones(erased: Sequence[tuple[bool, Sequence[Point]]], to_scan: ScanMap) -> tuple[Zone, ...]:
    """For a page that records what was erased on it, and not by which corrections."""
    outlines = ((erases, on_scan(polygon, to_scan).round(2).tolist()) for erases, polygon in erased if len(polygon) > 2)
    return tuple(Zone("background" if erases else "photograph", tuple(map(tuple, each))) for erases, each in outlines)
