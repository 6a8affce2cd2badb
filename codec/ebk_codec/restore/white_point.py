"""What becomes white: all that does not stand out from the paper's own grain and show-through.

Depths are fractions of the paper's brightness, and lengths are in type heights.
"""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ebk_cext.cells import cell_maxima
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, shrunk, spread
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed, resized, square
from ebk_codec.restore.light import Ground, Light, largest
from ebk_codec.restore.marks import PAPER, Marks, Samples, noise_of

# The depth of the white point on the cleanest paper, and on paper with the strongest show-through.
WHITE_DEPTHS = (0.05, 0.2)
# It is never deeper than this fraction of the page's usual mark, so a page of faded print keeps that.
OF_USUAL_MARK = 0.3
# Under a clear mark, around pale print and in tints it is only this deep.
GENTLE_DEPTH = 0.015
# A mark is deep, and stays whatever the paper is like, at so many times the page's deepest white point.
DEEP = 1.5
WIDEST_HAIRLINE = 0.24
SHORTEST_RULE = 2
# The paper's own peaks are those that this share of the squares of type size stay below, within so many squares.
MOST_SQUARES, NEIGHBOURHOOD = 0.6, 9
# Show-through lies among the type, and its strength varies more than grain does.
MOST_AMONG_TYPE = 0.9
# A pale mark reaches the first multiple of the paper's own peaks, and ends where it sinks to them. Below the second it
# is dust, unless it and its neighbours have this much depth times area: about a full stop, or less beside a letter.
STANDS_OUT, CLEAR = 1.8, 4.5
DUST, ACCENT = 0.006, 0.001
# In samples, the least square around print that is no bare paper. Tiny type has pale dots that far out.
LEAST_NEAR = 7
# Ratios to the paper's own peaks are stored as multiples of this.
UNIT = 32


class WhitePoint(NamedTuple):
    """For each sample."""

    # In levels below PAPER.
    depths: Pixels
    # All else is bare paper.
    marks: Mask


def white_point(samples: Samples, ground: Ground, light: Light, pictures: Mask) -> WhitePoint:
    """The `pictures` are in cells."""
    if not light.paper.any():
        return WhitePoint(np.zeros_like(samples.depths), np.ones(samples.depths.shape, bool))
    marks, noise = Marks(samples), noise_of(samples, light)
    deepest, pale_print = float(np.clip(OF_USUAL_MARK * marks.usual_depth, *WHITE_DEPTHS)), marks.pale_print(noise)
    deep = samples.depths > DEEP * deepest * PAPER
    paper = _Paper(samples, deep, resized(light.paper & ~pale_print, samples.size))
    peaks, ratios = paper.prominence(deepest)
    kept = _standing_out(samples, ratios, deep, paper.near_print)

    usual = np.maximum(as_floats(shrunk(peaks, samples.across)) / PAPER, WHITE_DEPTHS[0])
    tint = largest(np.minimum(ground.closed_means - np.log(light.level + 4), 0))
    tinted = np.clip(tint / (usual * np.where(light.paper, 1.2, 0.6)) - 1, 0, 1)
    care = as_floats(cv2.dilate(as_floats(np.maximum(tinted, pale_print | pictures)), square(3)))
    gentle = np.clip(2 * noise, GENTLE_DEPTH, np.minimum(usual / 2, WHITE_DEPTHS[0]))
    depths = samples.from_cells(as_floats(cv2.blur(as_floats(usual + (gentle - usual) * care), (3, 3))), PAPER)
    # The further a mark stands out, the less it loses.
    shares = as_pixels(255 * np.minimum(UNIT / np.maximum(np.arange(256), 1), 1) ** 4)
    shares = morphed(as_pixels(cv2.LUT(cv2.blur(ratios * kept, (3, 3)), shares)), cv2.MORPH_ERODE, 3)
    # A sudden change would give a soft mark an edge.
    lessened = cv2.multiply(depths, cv2.blur(shares, (5, 5)), scale=1 / 255)
    depths = as_pixels(np.maximum(lessened, np.minimum(depths, round(GENTLE_DEPTH * PAPER))))
    return WhitePoint(depths, kept | ((samples.from_cells(care, 255) > 0) & (samples.depths > depths)))


def _standing_out(samples: Samples, ratios: Pixels, deep: Mask, near_print: Mask) -> Mask:
    """Thresholding with hysteresis: a mark is kept whole, with the hairlines that hang on it."""
    parts, height = Components(ratios > UNIT), samples.type_height
    peaks = parts.peak(ratios)
    is_clear = (parts.overlap(deep) > 0) | (peaks > UNIT * CLEAR)
    pale = parts.mask(~is_clear & (peaks > UNIT * STANDS_OUT))
    # The dots of a leader are a group too.
    groups = Components(dilated(pale, 1.5 * height, height / 4))
    weights = groups.area * groups.mean(samples.depths * pale) / PAPER
    least = np.where(groups.overlap(near_print) > 0, ACCENT, DUST) * height**2
    return parts.mask(is_clear) | (pale & groups.mask(weights > least))


class _Paper:
    """The samples that have no print on them, in squares of one type height."""

    def __init__(self, samples: Samples, deep: Mask, paper: Mask) -> None:
        self.samples, self.side = samples, round(samples.type_height)
        self.near_print = dilated(deep, max(LEAST_NEAR, self.side / 3))
        self.bare = paper & ~self.near_print
        self.known = shrunk(self.bare * np.uint8(255), self.side) > 255 / 5
        self.among_type = dilated(shrunk(deep * np.uint8(255), self.side) > 255 / 20, 3)

    def prominence(self, deepest: float) -> tuple[Pixels, Pixels]:
        """How deep the paper's own marks are; and each sample's ratio to them as a stroke, hairline, rule or colour."""
        samples = self.samples
        strokes = morphed(samples.depths, cv2.MORPH_OPEN, 3)
        hairlines = morphed(samples.grey, cv2.MORPH_BLACKHAT, max(5, WIDEST_HAIRLINE * self.side))
        # The blur around print, and the pale parts of its letters, are slopes that lead up to it.
        summits = strokes * (strokes == morphed(strokes, cv2.MORPH_DILATE, self.side / 6))
        peaks = self._peaks(summits, 0.025, deepest, shows_through=True)
        ratios = cv2.divide(strokes, peaks, scale=UNIT)
        # The limits are those of clean paper, and of what can still be paper.
        for feature, limits in (
            (hairlines, (0.02, deepest / 2)),
            (_rules(hairlines * ~self.near_print, SHORTEST_RULE * self.side), (0.012, 0.04)),
            (samples.colour, (0.02, 0.06)),
        ):
            cv2.max(ratios, cv2.divide(feature, self._peaks(feature, *limits), scale=UNIT), ratios)
        return peaks, as_pixels(ratios)

    def _peaks(self, feature: Pixels, least: float, most: float, *, shows_through: bool = False) -> Pixels:
        peaks = as_floats(cell_maxima(feature * self.bare, self.side))
        usual = as_floats(cv2.dilate(_nearby_quantile(peaks, self.known), square(NEIGHBOURHOOD // 2 + 1)))
        if self.known.any():
            usual = np.maximum(usual, quantile(peaks[self.known], MOST_SQUARES))
        if shows_through and (seen := self.among_type & self.known).any():
            usual = np.maximum(usual, dilated(self.among_type, 3) * quantile(peaks[seen], MOST_AMONG_TYPE))
        return spread(as_pixels(np.rint(np.clip(usual, least * PAPER, most * PAPER))), self.side, self.samples.size)


def _nearby_quantile(values: Floats, known: Mask) -> Floats:
    """0 where too few are known."""
    padded = np.pad(np.where(known, values, np.inf), NEIGHBOURHOOD // 2, constant_values=np.inf)
    ranked = np.sort(sliding_window_view(padded, (NEIGHBOURHOOD,) * 2).reshape(*values.shape, -1))
    counts = np.isfinite(ranked).sum(axis=2, keepdims=True)
    chosen = np.take_along_axis(ranked, (counts * MOST_SQUARES).astype(int), 2)
    return as_floats(np.where(counts >= NEIGHBOURHOOD, chosen, 0)[..., 0])


def _rules(hairlines: Pixels, length: int) -> Pixels:
    """The hairlines that run on across or down the page. Averaging along them lifts them out of the grain."""
    found = np.zeros_like(hairlines)
    for along in (np.array([1, 0]), np.array([0, 1])):
        means = as_pixels(cv2.blur(hairlines, tuple((1 + length * along).tolist())))
        long = morphed(means, cv2.MORPH_OPEN, *1 + 0.75 * length * along)
        cv2.max(found, morphed(long, cv2.MORPH_TOPHAT, *7 - 6 * along), found)
    return found
