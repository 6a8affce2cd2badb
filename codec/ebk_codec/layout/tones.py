"""Finds photographs, plates and tinted panels: areas whose ground is not paper."""

import cv2
import numpy as np

from ebk_codec.geometry import Box, Pixels, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_pixels, luma
from ebk_codec.imaging.boxes import as_box, as_boxes, merged, quantile
from ebk_codec.imaging.morphology import square
from ebk_codec.layout.sheet import Sheet, distance_from, tint_against

# In cells: the narrowest picture, and the rim of the sheet, in which its edges and their shadows lie.
NARROWEST = 7
RIM = 5
# Fractions of the paper's luma by which a picture's ground departs from it: somewhere, and over much of its area.
DEEP_TONE = 0.15
# Where most of a neighbourhood is darker or more coloured than this, pale letters on it are not the paper.
PANEL_LUMA = 0.5
PANEL_TINT = 0.3
# Paper that is darker, or more coloured, than this is a cover.
DARKEST_PAPER = 70
MOST_SATURATED_PAPER = 0.6
# A picture at the sheet's edge has this fraction of the page, and this fraction of it has corners. What fills less
# than SOLID of its box wraps round the sheet, and is nearly always its surround; a large plate may be quite smooth.
LEAST_AT_EDGE = 0.015
CORNER_STRENGTH = 6e-4
DETAIL = 0.08
SOLID = 0.6
DETAIL_IF_WRAPPING = 0.2
# Round so much paper, even a ruler and a label do not make it a picture.
PAGE_FRACTION = 0.3
DETAIL_ROUND_PAGE = 0.6
LARGE = 0.25
DETAIL_IF_LARGE = 0.005


def find_tones(sheet: Sheet) -> list[Box]:
    """Boxes of what may be pictures. Bold letters and heavy woodcuts are among them."""
    colour = sheet.paper_colour
    if colour.max() < DARKEST_PAPER or np.ptp(colour) > MOST_SATURATED_PAPER * colour.max():
        return [(0, 0, *sheet.size)]
    toned = as_pixels(cv2.morphologyEx((~sheet.is_paper | _panels(sheet)).view(np.uint8), cv2.MORPH_OPEN, square(3)))
    inner = sheet.depth > RIM * sheet.cell
    cores = [*_cores(toned & inner, sheet), *_bleeding(toned, inner, sheet)]
    return [sheet.to_page(as_box(box)) for box in merged(as_boxes(cores), 2)]


def _panels(sheet: Sheet) -> Mask:
    """Dark or coloured bars, which filling in strokes wipes out where they carry pale letters."""
    usual = as_pixels(cv2.medianBlur(np.ascontiguousarray(sheet.means[::2, ::2]), 5))
    bright = sheet.paper_colour.max()
    panel = (luma(usual) < PANEL_LUMA * bright) | (tint_against(usual, sheet.paper_colour) > PANEL_TINT * bright)
    width, height = size_of(sheet.means)
    return np.asarray(panel.repeat(2, axis=0).repeat(2, axis=1)[:height, :width])


def _regions(mask: Pixels) -> list[tuple[Box, Mask]]:
    """The box and the cells of each region that is somewhere as wide as the narrowest picture."""
    solid = as_pixels(cv2.erode(mask, square(NARROWEST), borderValue=0))
    if not solid.any():
        return []
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask, connectivity=4)
    regions = []
    for label in np.unique(labels[solid > 0]).tolist():
        x, y, width, height, _ = stats[label].tolist()
        box = (x, y, x + width, y + height)
        regions.append((box, labels[slices(box)] == label))
    return regions


def _cores(toned: Pixels, sheet: Sheet) -> list[Box]:
    return [box for box, own in _regions(toned) if _is_printed(box, own, sheet)]


def _is_printed(box: Box, own: Mask, sheet: Sheet) -> bool:
    """Tells a picture from a stain, and from a shadow that reaches in from the rim."""
    depths, means = sheet.depth[slices(box)][own] / sheet.cell, sheet.means[slices(box)]
    deep_toned = quantile(distance_from(means, sheet.paper_colour)[own], 0.9) >= DEEP_TONE * sheet.paper_colour.max()
    if depths.min() > RIM + 1:
        return bool(deep_toned or own.mean() > 0.9)
    return bool(deep_toned) and depths.max() > 3 * RIM and _is_pictorial(box, own, sheet)


def _bleeding(toned: Pixels, inner: Mask, sheet: Sheet) -> list[Box]:
    """Pictures that run off the sheet, as opposed to the scanner's surround."""
    beyond = as_pixels(cv2.morphologyEx(toned & ~inner, cv2.MORPH_OPEN, square(NARROWEST + 4), borderValue=0))
    return [box for box, own in _regions(beyond) if _is_pictorial(box, own, sheet)]


def _is_pictorial(box: Box, own: Mask, sheet: Sheet) -> bool:
    """Whether a region at the sheet's edge has the detail of a picture. A surround has only straight edges."""
    fraction_of_page = np.count_nonzero(own) / sheet.is_paper.size
    if fraction_of_page < LEAST_AT_EDGE:
        return False
    detail = _corner_fraction(sheet.means[slices(box)], own)
    if own.mean() < SOLID:
        return detail >= (DETAIL_ROUND_PAGE if sheet.is_paper.mean() > PAGE_FRACTION else DETAIL_IF_WRAPPING)
    return detail >= (DETAIL_IF_LARGE if fraction_of_page >= LARGE else DETAIL)


def _corner_fraction(means: Pixels, own: Mask) -> float:
    """The fraction of a region that has detail in both directions, not counting its outline."""
    within = as_pixels(cv2.erode(own.view(np.uint8), square(NARROWEST), borderValue=0)) > 0
    corners = cv2.cornerMinEigenVal(luma(np.ascontiguousarray(means)), 5)[within] > CORNER_STRENGTH
    return float(np.count_nonzero(corners) / max(corners.size, np.count_nonzero(own) / 2))
