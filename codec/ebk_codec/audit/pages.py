"""Proofreads one page of a book. It trusts nothing that the book says of itself but where the page lay."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.audit.pictures import Pair, overview, paired_places
from ebk_codec.container.entries import Difference
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import PageRecord
from ebk_codec.errors import DamagedBookError, InputError
from ebk_codec.geometry import Size, inverted, size_of
from ebk_codec.imaging.polygons import Polygon, moved
from ebk_codec.proofreader.comparison import compare
from ebk_codec.proofreader.original import Original
from ebk_codec.proofreader.review import REASONS, review_of
from ebk_codec.render.layers import LayerCache
from ebk_codec.render.page import render_page
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import scan_title
from ebk_codec.scans.reading import read_scan

# Of one page, the report shows so many places.
PLACES_SHOWN = 12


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


def audit_page(book: BookFile, scans: Mapping[tuple[str, int], ScanSource], illustrated: bool, index: int) -> Audited:
    name, size = "", None
    try:
        record = book.page(index)
        name, size = scan_title(record.source.file, record.source.index), record.size
        source = scans.get((record.source.file, record.source.index))
        if source is None:
            raise InputError(f"its scan {name} is missing")
        options = book.summary.options
        as_scanned = bool(options.get("as_scanned")) or options.get("profile") == "lossless"
        scan = read_scan(source, keep_values=as_scanned).pixels
        cache = LayerCache()
        with book.drawing(index, record):
            drawn = np.asarray(render_page(record, book, cache=cache))
            plain = np.asarray(render_page(record, book, smooth=False, cache=cache)) if as_scanned else drawn
    except (InputError, DamagedBookError) as error:
        whole = (0, 0, *(size or book.page_sizes()[index]))
        return Audited(index, name, (Difference(whole, str(error)),), compared=False)
    if record.source.half and not record.scope:
        record = replace(record, scope=_own_half(book, index, record, size_of(scan)))
    faults = () if np.array_equal(plain, scan) else compare(Original(scan, record), record, drawn).faults
    audited = Audited(index, name, review_of(faults, record.size))
    if not illustrated:
        return audited
    worst = faults[:PLACES_SHOWN]
    pairs = paired_places(scan, drawn, record, [fault.box for fault in worst])
    places = (Place(index, REASONS[fault.kind], fault.cells, pair) for fault, pair in zip(worst, pairs, strict=True))
    return replace(audited, overview=overview(scan, drawn, record), places=tuple(places))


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
