"""From the tables of a corrections file to corrections, with complaints that name the key."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, Literal, get_args

from ebk_codec.corrections.model import Corrections, PageCorrection, ScanCorrection, Zone, ZoneKind
from ebk_codec.geometry import Point
from ebk_codec.options import TURNS

MAX_SKEW = 45.0
# Far beyond any scan, and well within the 32-bit integers that polygons are filled with.
MAX_COORDINATE = 1_000_000.0

_PAGE_KEYS = ("skew", "crop", "corners", "flatten")
_SCAN_KEYS = ("file", "page", "turn", "split", "fold", *_PAGE_KEYS, "left", "right", "zone")
_ZONE_KEYS = ("kind", "box", "points")


class Mistake(Exception):
    """What is wrong in the file, led by where."""


def parse_corrections(document: dict[str, Any]) -> Corrections:
    corrections: dict[tuple[str, int], ScanCorrection] = {}
    for number, entry in enumerate(_tables(_table(document, ("scan",)), "scan"), 1):
        named = f" ({entry['file']})" if isinstance(entry, dict) and isinstance(entry.get("file"), str) else ""
        with _inside(f"scan {number}{named}"):
            scan = _table(entry, _SCAN_KEYS)
            key = _file_name(scan.get("file")), _page_index(scan.get("page", 1))
            if key in corrections:
                raise Mistake("this scan is listed twice; merge the two entries")
            corrections[key] = _scan(scan)
    return corrections


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except Mistake as mistake:
        raise Mistake(f"{place}: {mistake}") from None


def _table(value: object, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Mistake(f"{value!r} is not a table; give the keys {', '.join(known)}")
    table = {}
    for key, item in value.items():
        name = key.strip().lower()
        if name not in known:
            raise Mistake(f"unknown key {key!r}; the keys here are {', '.join(known)}")
        if name in table:
            raise Mistake(f"the key {name!r} is given twice; keep one")
        table[name] = item
    return table


def _tables(table: dict[str, Any], key: str) -> list[Any]:
    """[scan] is taken for a single [[scan]]."""
    value = table.get(key, [])
    return value if isinstance(value, list) else [value]


def _file_name(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise Mistake('the key "file" must name the scan, as in file = "012.jpg"')
    return value.replace("\\", "/").removeprefix("./")


def _page_index(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise Mistake(f"page cannot be {value!r}; give the scan's position in its file, from 1")
    return value - 1


def _scan(scan: dict[str, Any]) -> ScanCorrection:
    halves = []
    for side in ("left", "right"):
        with _inside(side):
            halves.append(_page(_table(scan.get(side, {}), _PAGE_KEYS)))
    zones = []
    for number, entry in enumerate(_tables(scan, "zone"), 1):
        with _inside(f"zone {number}"):
            zones.append(_zone(_table(entry, _ZONE_KEYS)))
    if "split" in scan and "fold" in scan:
        raise Mistake("give either split or fold, not both")
    split, turn, fold = _split(scan.get("split")), _turn(scan.get("turn")), _fold(scan.get("fold"))
    return ScanCorrection(split, _page(scan), halves[0], halves[1], tuple(zones), turn, fold)


def _turn(value: object) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or value not in TURNS:
        raise Mistake(f"turn cannot be {value!r}; give 0, 90, 180 or 270 degrees clockwise, without quotes")
    return int(value)


def _fold(value: object) -> tuple[Point, Point] | None:
    if value is None:
        return None
    if not isinstance(value, list) or len(value) != 2 or not all(isinstance(p, list) and len(p) == 2 for p in value):
        raise Mistake("fold must be two points, as [[x, y], [x, y]]")
    first, last = ((_coordinate(x, "fold"), _coordinate(y, "fold")) for x, y in value)
    if first == last:
        raise Mistake("the two points of fold are the same; give one near each end of the gutter")
    return first, last


def _split(value: object) -> float | Literal["no"] | None:
    if value is False or (isinstance(value, str) and value.strip().lower() == "no"):
        return "no"
    return None if value is None else _number(value, "split", 1, MAX_COORDINATE, ', or "no"')


def _page(page: dict[str, Any]) -> PageCorrection:
    skew = _number(page["skew"], "skew", -MAX_SKEW, MAX_SKEW) if "skew" in page else None
    if "corners" in page and ("crop" in page or "skew" in page):
        raise Mistake("corners set both the crop and the skew; leave those out")
    if not isinstance(flatten := page.get("flatten"), bool | None):
        raise Mistake(f"flatten cannot be {flatten!r}; give true or false, without quotes")
    crop, corners = (_quad(page[key], key) if key in page else None for key in ("crop", "corners"))
    if corners and not all(_signed_area((corners * 2)[at : at + 3]) > 0 for at in range(4)):
        raise Mistake("corners must be the four corners of a leaf, clockwise from the top left, with none bent inwards")
    return PageCorrection(skew, crop, corners, flatten)


def _quad(value: object, key: str) -> tuple[Point, Point, Point, Point]:
    corners = _outline(value, key)
    if len(corners) != 4 or _signed_area(corners) < 0:
        raise Mistake(f"{key} must be a box, or four corners clockwise from the top left")
    return corners[0], corners[1], corners[2], corners[3]


def _zone(zone: dict[str, Any]) -> Zone:
    kinds: tuple[ZoneKind, ...] = get_args(ZoneKind)
    kind = next((kind for kind in kinds if kind == str(zone.get("kind")).strip().lower()), None)
    if kind is None:
        given = f"cannot be {zone['kind']!r}" if "kind" in zone else "is missing"
        raise Mistake(f"kind {given}; choose one of {', '.join(kinds)}")
    if ("box" in zone) == ("points" in zone):
        raise Mistake("give either box = [left, top, right, bottom] or points = [[x, y], ...]")
    key = "box" if "box" in zone else "points"
    return Zone(kind, _outline(zone[key], key))


def _outline(value: object, key: str) -> tuple[Point, ...]:
    """The corners of a box, or a polygon's own."""
    if isinstance(value, list) and len(value) == 4 and not any(isinstance(item, list) for item in value):
        left, top, right, bottom = (_coordinate(item, key) for item in value)
        if left >= right or top >= bottom:
            raise Mistake(f"{key} {value} is empty; the order is left, top, right, bottom")
        return (left, top), (right, top), (right, bottom), (left, bottom)
    if not isinstance(value, list) or len(value) < 3 or not all(isinstance(p, list) and len(p) == 2 for p in value):
        raise Mistake(f"{key} must be [left, top, right, bottom], or three or more points as [[x, y], ...]")
    points = tuple((_coordinate(x, key), _coordinate(y, key)) for x, y in value)
    if not any(_signed_area((points[0], a, b)) for a, b in pairwise(points)):
        raise Mistake(f"{key} lies on one straight line; give points that enclose something")
    return points


def _signed_area(points: tuple[Point, ...]) -> float:
    """Positive for a polygon that runs clockwise on the screen."""
    return sum(a[0] * b[1] - b[0] * a[1] for a, b in zip(points, (*points[1:], points[0]), strict=True)) / 2


def _coordinate(value: object, key: str) -> float:
    return _number(value, f"a number in {key}", -MAX_COORDINATE, MAX_COORDINATE)


def _number(value: object, what: str, low: float, high: float, alternative: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        number = "a number, without quotes," if isinstance(value, str) else "a number"
        raise Mistake(f"{what} cannot be {value!r}; give {number} from {low:.0f} to {high:.0f}{alternative}")
    return float(value)
