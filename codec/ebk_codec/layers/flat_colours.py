"""Reduces a picture of flat colours to a palette, with no fringe of other colours along its edges."""

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, gaussian, shrunk, strongest_channel
from ebk_codec.imaging.morphology import dilated, morphed

MOST_COLOURS = 16
FIELD_COLOURS = (1, 2, 3, 4, 5, 6, 8, 10, 12)
# Fields are judged in squares of so many pixels. They change by less than so many levels over three of those.
SQUARE = 3
EVEN = 12
LEAST_FLAT = 0.4
# Too few colours leave this fraction of the fields off by so many levels.
MOST_BANDED, VISIBLE_BAND = 0.02, 7
# In pixels: the blur that takes out grain, the widest line, and how far a field's colour or a line's may spread.
CALM = 0.8
WIDEST_LINE = 9
REACH = 7
# A line stands out by so many levels, and its crest by this fraction of the most nearby.
FAINTEST_LINE = 22
CREST = 0.7
# A line that is this many levels from every colour so far gets one of its own.
OTHER_COLOUR = 30
LINE_COLOURS = 4
MOST_SAMPLES = 30_000


def flat_colours(pixels: Pixels) -> tuple[Pixels, Pixels] | None:
    """The palette, a row for each colour, and each pixel's index. None unless a few colours fill its fields."""
    fields = _field_colours(pixels)
    if fields is None:
        return None
    calm = gaussian(pixels, CALM)
    crests, line_colours = _lines(pixels, calm)
    strange = line_colours[np.abs(line_colours[:, None].astype(int) - fields).max(axis=2).min(axis=1) > OTHER_COLOUR]
    palette = np.vstack([fields, _palette(strange, LINE_COLOURS)]) if len(strange) else fields
    # Again, for the order in which like colours differ in few planes.
    palette = _palette(palette, MOST_COLOURS)

    seeds = _nearest(calm, palette)
    seeds[(_changes(calm, 5) >= 2 * EVEN) | dilated(crests, 5)] = MOST_COLOURS
    if len(line_colours):
        seeds[crests] = _nearest(line_colours[None], palette)[0]
    sharp = as_pixels(cv2.copyTo(pixels, dilated(crests, 5).view(np.uint8), calm))
    return palette, _nearest(sharp, palette, seeds)


def _field_colours(pixels: Pixels) -> Pixels | None:
    """The fewest that moment-preserving reduction finds for what lies off the edges."""
    squares = as_pixels(cv2.medianBlur(shrunk(pixels, SQUARE), 3))
    is_flat = _changes(squares, 3) < EVEN
    if is_flat.mean() < LEAST_FLAT:
        return None
    samples = squares[is_flat].reshape(np.count_nonzero(is_flat), -1)
    samples = samples[:: 1 + len(samples) // MOST_SAMPLES]
    for count in FIELD_COLOURS:
        palette = _palette(samples, count)
        errors = np.abs(samples.astype(int) - palette[_nearest(samples[None], palette)[0]]).max(axis=1)
        if (errors > VISIBLE_BAND).mean() <= MOST_BANDED:
            return palette
    return None


def _lines(pixels: Pixels, calm: Pixels) -> tuple[Mask, Pixels]:
    """The crests of dark and light lines, and for each of their pixels the line's mean colour thereabouts."""
    crests, colours = np.zeros(pixels.shape[:2], bool), np.zeros_like(pixels)
    dark, light = (
        strongest_channel(morphed(calm, each, WIDEST_LINE)) for each in (cv2.MORPH_BLACKHAT, cv2.MORPH_TOPHAT)
    )
    for heights in (light, dark):
        own = (heights >= FAINTEST_LINE) & (heights >= morphed(heights, cv2.MORPH_DILATE, 3) * np.float32(CREST))
        own &= heights >= np.maximum(dark, light)
        weights = as_floats(own) if pixels.ndim == 2 else as_floats(own)[..., None]
        sums, counts = (cv2.blur(each, (REACH, REACH))[own] for each in (pixels * weights, weights))
        colours[own] = np.rint(sums / (counts if pixels.ndim == 2 else counts[:, None]))
        crests |= own
    return crests, colours[crests].reshape(-1, pixels[0, 0].size)


def _changes(image: Pixels, width: int) -> Pixels:
    return strongest_channel(morphed(image, cv2.MORPH_GRADIENT, width))


def _palette(colours: Pixels, count: int) -> Pixels:
    image = np.ascontiguousarray(colours[None] if colours.shape[1] == 3 else colours.T)
    palette = reduce_colours(image, count)[0]
    return palette.reshape(len(palette), -1)


def _nearest(image: Pixels, palette: Pixels, seeds: Pixels | None = None) -> Pixels:
    """With `seeds`, a pixel takes one of their colours nearby, if there are any."""
    values, shape = as_floats(image).reshape(-1, palette.shape[1]), image.shape[:2]
    least, indices = np.full(shape, np.inf, np.float32), np.zeros(shape, np.uint8)
    for index, colour in enumerate(as_floats(palette)):
        # The squared distance, less a term that is the same for all colours.
        costs = (colour @ colour - values @ (2 * colour)).reshape(shape)
        if seeds is not None:
            costs += ~dilated(seeds == index, 2 * REACH - 3) * np.float32(1 << 20)
        np.putmask(indices, costs < least, index)
        np.minimum(least, costs, out=least)
    return indices
