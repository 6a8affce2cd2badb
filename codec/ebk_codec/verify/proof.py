"""Proofreads one page of a book. It trusts nothing that the book says of itself but its scan and where it lay."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.container.entries import Difference
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import PageRecord, ScanIdentity
from ebk_codec.errors import DamagedBookError, InputError
from ebk_codec.geometry import Size, inverted, size_of
from ebk_codec.imaging.polygons import Polygon, moved
from ebk_codec.mesh import on_scan
from ebk_codec.render.layers import LayerCache
from ebk_codec.render.page import render_page
from ebk_codec.scans.digest import pinned
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import scan_title
from ebk_codec.scans.reading import read_scan
from ebk_codec.verify.pictures import Pair, overview, paired_places
from ebk_codec.verify.reference import page_faults
from ebk_codec.verify.review import REASONS, review_of

# Of one page, the report shows so many places.
PLACES_SHOWN = 12
NOT_ITS_SCAN = "its scan is not the file that the page was made from"
# The corners of a skewed page's box may lie off its scan, so this fraction of each side is left out.
CORNER = 0.15


@dataclass(frozen=True)
class Place:
    page: int
    reason: str
    weight: int
    pair: Pair


@dataclass(frozen=True)
class Audited:
    page: int
    scan: str
    differences: tuple[Difference, ...]
    # False where the scan is missing, or it or the page cannot be read.
    compared: bool = True
    overview: Pair | None = None
    places: tuple[Place, ...] = ()


@dataclass(frozen=True)
class UnusedScan:
    """A scan that has no page in the book."""

    scan: str
    # It had one, which was deleted or replaced.
    deleted: bool


def audit_page(book: BookFile, scans: Mapping[ScanIdentity, ScanSource], illustrated: bool, index: int) -> Audited:
    name, size = "", None
    try:
        record = book.page(index)
        name, size = scan_title(record.source.file, record.source.index), record.size
        source = scans.get(record.scan)
        if source is None:
            raise InputError(f"its scan {name} is missing")
        options = book.summary.options
        as_scanned = bool(options.get("as_scanned")) or options.get("profile") == "lossless"
        source = pinned(source)
        scan = read_scan(source, keep_values=as_scanned).pixels
        is_own = record.lineage.scan == source.digest
        if not is_own and not _lies_on(record, size_of(scan)):
            raise InputError(NOT_ITS_SCAN)
        cache = LayerCache()
        with book.drawing(index, record):
            drawn = np.asarray(render_page(record, book, cache=cache))
            plain = np.asarray(render_page(record, book, smooth=False, cache=cache)) if as_scanned else drawn
    except (InputError, DamagedBookError) as error:
        whole = (0, 0, *(size or book.page_sizes()[index]))
        return Audited(index, name, (Difference(whole, str(error)),), compared=False)
    if record.source.half and not record.scope:
        record = replace(record, scope=_own_half(book, index, record, size_of(scan)))
    faults = () if np.array_equal(plain, scan) else page_faults(scan, record, drawn, options)
    differences = review_of(faults, record.size)
    # The earliest books record no digest, so there only the comparison can tell.
    if record.lineage.scan and not is_own:
        differences = (Difference((0, 0, *record.size), NOT_ITS_SCAN), *differences)
    audited = Audited(index, name, differences)
    if not illustrated:
        return audited
    worst = faults[:PLACES_SHOWN]
    pairs = paired_places(scan, drawn, record, [fault.box for fault in worst])
    places = (Place(index, REASONS[fault.kind], fault.weight, pair) for fault, pair in zip(worst, pairs, strict=True))
    return replace(audited, overview=overview(scan, drawn, record), places=tuple(places))


def _lies_on(record: PageRecord, scan: Size) -> bool:
    """Print that lies beyond the scan's edge would be compared with nothing, and pass."""
    boxes = [box for text in record.texts for box in text.lines or (text.box,)]
    boxes += [figure.box for figure in record.figures]
    inner = np.array([[1 - CORNER, CORNER], [CORNER, 1 - CORNER]])
    corners = [(x, y) for box in boxes for x in inner @ box[::2] for y in inner @ box[1::2]]
    points = np.vstack([on_scan(corners, record.to_scan), np.mean(record.source.frame, axis=0)])
    return bool(((points >= 0) & (points <= scan)).all())


def _own_half(book: BookFile, index: int, record: PageRecord, scan: Size) -> Polygon:
    """A book that does not record the cut has it midway between the frames of the two pages."""
    frames = {record.source.half: record.source.frame}
    for other in (index - 1, index + 1):
        try:
            source = book.page(other).source
        except (IndexError, DamagedBookError):
            continue
        if (source.file, source.index) == (record.source.file, record.source.index):
            frames.setdefault(source.half, source.frame)
    inner = [frame[1:3] if half == "left" else frame[::3] for half, frame in frames.items()]
    top, foot = np.mean(inner, axis=0)
    lean = (foot[0] - top[0]) / max(1.0, foot[1] - top[1])
    outer = 0 if record.source.half == "left" else scan[0]
    cut = [(top[0] + lean * (y - top[1]), y) for y in (0, scan[1])]
    return moved([*cut, (outer, scan[1]), (outer, 0)], inverted(record.source.to_scan))
