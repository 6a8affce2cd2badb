"""How bright the bare paper is at each place of a page, under its ink, stains and shadows."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import as_pixels, filled, shrunk
from ebk_codec.imaging.morphology import square

CELLS_PER_TYPE_HEIGHT = 6
# Dark things narrower than this many cells are strokes, not paper.
STROKE_CELLS = 9
FINE_CELLS = 5
# Stains and shadows fade in; print and the page's edge change by more than this fraction across three cells.
STEEP = 0.12
# Fractions of the page's usual paper: where paper surely is, and where it surely is not.
BRIGHT = 0.8
BLACK = 0.2
# Cells this close to the brightest around them have no ink in them.
BARE = 0.95


@dataclass(frozen=True)
class Paper:
    """Maps with one value for each square of `cell` pixels, from the top left; the last may overhang the page."""

    cell: int
    # The paper's luma. Under pictures and bold print it is carried in from around them.
    level: Pixels = field(repr=False)
    # Paper, written on or not, as opposed to pictures, bold print and the scanner's surround.
    on_paper: NDArray[np.bool_] = field(repr=False)
    # The luma of most of the paper.
    usual: int


def find_paper(grey: Pixels, type_height: float) -> Paper:
    cell = max(1, round(type_height / CELLS_PER_TYPE_HEIGHT))
    cells = shrunk(grey, cell)
    closed = as_pixels(cv2.morphologyEx(cells, cv2.MORPH_CLOSE, square(STROKE_CELLS)))
    usual = _usual_level(closed)
    on_paper = _reached_from_bright_paper(closed, usual)
    # Closing rides on the peaks of the grain, so take the mean of the bare cells instead.
    bare = on_paper & (cells >= closed * np.float32(BARE))
    if not bare.any():
        return Paper(cell, closed, on_paper, usual)
    carried = filled(cells.astype(np.float32), bare.astype(np.float32))
    level = as_pixels(cv2.convertScaleAbs(cv2.blur(carried, (3, 3))))
    # Beyond the paper's edge only fine lines count as dark, or the surround and the book's covers would be ink.
    beside = as_pixels(cv2.morphologyEx(cells, cv2.MORPH_CLOSE, square(FINE_CELLS)))
    return Paper(cell, np.where(_touching_the_edge(~on_paper), beside, level), on_paper, usual)


def _usual_level(closed: Pixels) -> int:
    """The commonest level, favouring bright ones so that neither a wide surround nor a large picture wins."""
    counts = np.bincount(closed.ravel(), minlength=256)
    near = np.convolve(counts, np.ones(25), "same") * np.arange(256) ** 3.0
    peak = int(near.argmax())
    low = max(0, peak - 12)
    return max(1, low + int(counts[low : peak + 13].argmax()))


def _reached_from_bright_paper(closed: Pixels, usual: int) -> NDArray[np.bool_]:
    steps = cv2.morphologyEx(closed, cv2.MORPH_GRADIENT, square(3))
    gentle = (steps <= closed * np.float32(STEEP)) & (closed > BLACK * usual)
    count, labels = cv2.connectedComponents(gentle.view(np.uint8), connectivity=4)
    bright = np.bincount(labels[closed >= BRIGHT * usual], minlength=count)
    is_paper = bright > 0.1 * np.bincount(labels.ravel(), minlength=count)
    is_paper[0] = False
    return np.asarray(is_paper[np.asarray(labels, np.int32)])


def _touching_the_edge(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    count, found = cv2.connectedComponents(mask.view(np.uint8), connectivity=4)
    labels = np.asarray(found, np.int32)
    touches = np.zeros(count, bool)
    for edge in (labels[0], labels[-1], labels[:, 0], labels[:, -1]):
        touches[edge] = True
    touches[0] = False
    return np.asarray(touches[labels])
