"""Compares a drawn page with its original."""

from dataclasses import dataclass, field
from typing import Literal

import cv2
import numpy as np

from ebk_codec.container.records import PageRecord
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, luma, shrunk
from ebk_codec.imaging.boxes import as_box, merged, quantile
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.proofreader.areas import WHITE, Ground, changed_areas
from ebk_codec.proofreader.grid import grey_of
from ebk_codec.proofreader.hues import lost_hues
from ebk_codec.proofreader.marks import STRONG, Crests, Relief
from ebk_codec.proofreader.original import Original, Reliefs
from ebk_codec.proofreader.paler import lost_paler_marks
from ebk_codec.proofreader.runs import are_heavy, contacts

Kind = Literal["lost", "added", "light", "hue", "area", "cut"]

# A mark is lost where it is drawn at under this fraction of its contrast, and added where the scan has under it.
HALF = 0.5
# The same for a blemish, which is worth a shade of ink but no reader's time; beside the page's own, stretched print.
BLEMISH = 0.57
# The least weights of their runs.
LEAST_FAULT = 0.6
LEAST_BLEMISH = 0.42
# In a blemish length matters most, so contrasts count as within this range.
WORN = (0.24, 0.32)
# What a run counts for there: a lone mark, the tip of a stroke, and a gap in one.
WORTH = np.array([1.7, 0.9, 1.7], np.float32)
# As fractions of the print's contrast: the least that a lost mark has to be a fault, and an added one.
CLEAR = 0.25
BOLD = 0.5
# In what the book stores as a picture, detail of less than this contrast is texture.
TEXTURE = 0.35
# So is all in a square of so many cells, if lost texture lies in this fraction of them.
SCREEN_SQUARE = 9
SCREENED = 0.6
# Broad ink may be drawn blacker than it was: below this fraction of the paper's brightness.
BLACK = 0.4
# The page's contrast counts as stretched only where it shows this fraction of the print.
SOME_PRINT = 0.2
# In cells, how near faults lie that are one place.
SAME_PLACE = 6


@dataclass(frozen=True)
class Fault:
    kind: Kind
    # In page pixels. It may lie beyond the page's edge.
    box: Box
    cells: int


@dataclass(frozen=True)
class Findings:
    # What a reader would miss, the largest first.
    faults: tuple[Fault, ...]
    # With the blemishes: the strokes of the scan that are drawn too pale, and those of the page that are too dark.
    lost: Crests
    added: Crests
    # The faults among the lost strokes, and among the light ones.
    gone: Crests
    light: Crests
    # In cells: broad or coloured marks that are lost, areas that have changed, and all that is a fault.
    marks: Mask = field(repr=False)
    areas: Mask = field(repr=False)
    faulty: Mask = field(repr=False)
    # The cells of the page's pictures, less the text on them.
    pictured: Mask = field(repr=False)
    ground: Ground
    # How much the page's contrast was stretched.
    gain: float


def compare(original: Original, record: PageRecord, drawn: Pixels) -> Findings:
    grid, across = original.grid, original.grid.across
    samples = grid.over_window(drawn, grid.step)
    page = Reliefs.of(grid.calmed(grey_of(samples)), grid, original.dimmest)
    cells = _with_channels_of(shrunk(samples, across), original.cells)
    ground = Ground.of(cells)
    pictured = _pictured(original, record)
    gain = _gain(original.strong[~original.strong.at(pictured, across)], page.strokes)

    lost, gone = _lost_strokes(original, page.strokes, pictured, gain)
    added, invented = _added_strokes(original, page.strokes, pictured, gain)
    broad = _lost(_no_texture(original.broad, original.reliefs.broad, pictured, 1), original, page.broad, 1)
    light = _lost(_no_texture(original.light, original.reliefs.light, pictured, across), original, page.light, across)
    # Nothing is lighter than white paper.
    tinted = (luma(ground.colours) < WHITE) & ~pictured & ~original.dark & original.leaf.inland & original.frame
    paler = lost_paler_marks(original.ground, ground, tinted & ~dilated(original.strong.cells(across), 3))
    is_ink = (luma(ground.colours) < BLACK * original.paper_level) & ~pictured & original.dark
    areas = changed_areas(original.ground, ground, original.leaf, original.plain & ~dilated(is_ink, 7))
    # A picture's colours are those of its areas, but for what lies on the bare paper in it.
    hues = lost_hues(original.coloured & (~pictured | original.bare), original.hues, cells)

    missing = gone.cells(across) | broad.cells(1)
    kinds: dict[Kind, Mask] = {
        "lost": missing & original.frame,
        "cut": missing & ~original.frame,
        "added": invented.cells(across),
        "light": light.cells(across) | paler,
        "hue": hues,
        "area": areas,
    }
    faults = [fault for kind, cells in kinds.items() for fault in _faults(kind, cells, original)]
    faults.sort(key=lambda fault: -fault.cells)
    faulty = np.any(list(kinds.values()), axis=0)
    return Findings(
        tuple(faults), lost, added, gone, light, broad.cells(1) | hues | paler, areas, faulty, pictured, ground, gain
    )


def _pictured(original: Original, record: PageRecord) -> Mask:
    pictures = original.grid.cells_of(
        entry.graphic.box for entry in record.graphics if entry.graphic.kind != "bwp" and not original.bilevel
    )
    return pictures & ~original.grid.cells_of(frame.box for frame in record.texts) if pictures.any() else pictures


def _with_channels_of(cells: Pixels, other: Pixels) -> Pixels:
    if cells.ndim == other.ndim:
        return cells
    return as_pixels(cv2.cvtColor(cells, cv2.COLOR_GRAY2RGB if cells.ndim == 2 else cv2.COLOR_RGB2GRAY))


def _gain(printed: Crests, page: Relief) -> float:
    kept = page.depths(printed.places) / printed.depths
    shown = kept[kept > HALF]
    return max(1.0, quantile(shown)) if len(shown) > SOME_PRINT * len(kept) else 1.0


def _kept(marks: Crests, scan: Relief, page: Relief) -> Floats:
    """The fraction of each crest's depth that the page shows. Mottled ink that is drawn solid has lost nothing."""
    is_solid = page.grey.ravel()[marks.places] < scan.grey.ravel()[marks.places] * np.float32(HALF)
    return as_floats(np.where(is_solid, np.inf, page.depths(marks.places) / marks.depths))


def _lost_strokes(original: Original, page: Relief, pictured: Mask, gain: float) -> tuple[Crests, Crests]:
    """All that are too pale, and those that are faults."""
    strokes, across, scan = original.strokes, original.grid.across, original.reliefs.strokes
    due = np.where(strokes.at(pictured, across), HALF, BLEMISH * gain)
    lost = _no_texture(strokes[_kept(strokes, scan, page) < due], scan, pictured, across, original.bare)
    kept = _kept(lost, scan, page)
    shown = cv2.subtract(page.ground, page.grey) > STRONG * gain * original.print * original.paper_level
    contrasts, stroke = lost.heights / original.print, original.grid.stroke / original.grid.step
    missed = np.clip(contrasts, *WORN) * (1 - kept / gain) * WORTH[np.minimum(contacts(lost, shown), 2)]
    is_gone = (kept < HALF) & (contrasts >= CLEAR)
    is_gone[is_gone] = are_heavy(lost[is_gone], contrasts[is_gone], LEAST_FAULT * stroke)
    return lost[is_gone | are_heavy(lost, missed, LEAST_BLEMISH * stroke)], lost[is_gone]


def _added_strokes(original: Original, page: Relief, pictured: Mask, gain: float) -> tuple[Crests, Crests]:
    """All that are too dark, and those that are faults."""
    across, full = original.grid.across, gain * original.print
    own = page.crests(max(STRONG * full, TEXTURE / 2) * original.dimmest)
    own = own[(own.heights >= BOLD * full) & own.at(original.leaf.paper & original.frame, across)]
    due = gain * original.reliefs.strokes.deepest_beside(own.places) / own.depths
    bold = _no_texture(own[due < HALF], original.reliefs.strokes, pictured, across)
    stroke = original.grid.stroke / original.grid.step
    return bold, bold[are_heavy(bold, bold.heights / full, 2 * LEAST_FAULT * stroke)]


def _no_texture(marks: Crests, scan: Relief, pictured: Mask, across: int, bare: Mask | None = None) -> Crests:
    """Nothing is too faint to count on the `bare` paper of a picture."""
    if not (in_picture := marks.at(pictured, across)).any():
        return marks
    on_paper = np.zeros_like(in_picture) if bare is None else marks.at(bare, across)
    is_texture = in_picture & (((marks.heights < TEXTURE) & ~on_paper) | scan.are_texture(marks, on_paper))
    # Here and there, dots of a screen run together.
    screen = cv2.blur(marks[is_texture].cells(across) * np.uint8(255), (SCREEN_SQUARE,) * 2) > 255 * SCREENED
    # At its corners a square is mostly paper.
    return marks[~is_texture & ~(in_picture & marks.at(dilated(screen, SCREEN_SQUARE), across))]


def _lost(marks: Crests, original: Original, page: Relief, across: int) -> Crests:
    if not len(marks):
        return marks
    gone = marks[page.depths(marks.places) < HALF * marks.heights]
    stroke = max(page.reach, original.grid.stroke * across / original.grid.cell)
    return gone[are_heavy(gone, gone.heights / original.print, LEAST_FAULT * stroke)]


def _faults(kind: Kind, cells: Mask, original: Original) -> list[Fault]:
    if not cells.any():
        return []
    grid, boxes = original.grid, map(as_box, merged(Components(dilated(cells, 3)).boxes, SAME_PLACE))
    return [Fault(kind, grid.on_page(box, grid.cell), int(np.count_nonzero(cells[slices(box)]))) for box in boxes]
