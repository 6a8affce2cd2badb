"""Reduces a picture of flat colours to a palette, with no fringe of other colours along its edges."""

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, gaussian, luma, shrunk, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed

MOST_COLOURS = 16
FIELD_COLOURS = 12
# Fields are judged in squares of so many pixels. They change by less than so many levels over three of those.
SQUARE = 3
EVEN = 12
LEAST_FLAT = 0.4
# Colours within so many levels are one ink. If more than this fraction of neighbours within a field still differ,
# the picture has shading, which would turn into bands.
SAME_INK = 14
MOST_BANDED = 0.004
# In pixels: the blur that takes out grain, the widest line, and how far a field's colour or a line's may spread.
CALM = 0.8
WIDEST_LINE = 9
REACH = 7
# A line stands out by so many levels, and its crest by this fraction of the most nearby.
FAINTEST_LINE = 22
CREST = 0.85
# A line that is this many levels from every colour so far gets one of its own.
OTHER_COLOUR = 30
LINE_COLOURS = 4
MAJORITY = 5
# An edge that is crisper than the scan's is no error, so the result is judged under a blur of so many pixels. There,
# only this fraction of it may be off by so many levels.
SEEN_BLUR = 2.0
MOST_WRONG, WRONG = 1e-4, 36
# No blur between two colours is so many levels from the nearer of them.
NO_BLUR = 128
MOST_SAMPLES = 30_000
HATS = (cv2.MORPH_BLACKHAT, cv2.MORPH_TOPHAT)


def flat_colours(pixels: Pixels) -> tuple[Pixels, Pixels] | None:
    """The palette, a row for each colour, and each pixel's index. None unless a few colours fill its fields."""
    fields = _field_colours(pixels)
    if fields is None:
        return None
    calm = gaussian(pixels, CALM)
    crests, line_colours = _lines(pixels, calm)
    strange = line_colours[np.abs(line_colours[:, None].astype(int) - fields).max(axis=2).min(axis=1) > OTHER_COLOUR]
    palette = np.vstack([fields, _inks(strange, LINE_COLOURS, OTHER_COLOUR)]) if len(strange) else fields
    # Again, for the order in which like colours differ in few planes.
    palette = _palette(palette, MOST_COLOURS)

    seeds = _nearest(calm, palette)
    seeds[(_changes(calm, 5) >= 2 * EVEN) | dilated(crests, 5)] = MOST_COLOURS
    if len(line_colours):
        seeds[crests] = _nearest(line_colours[None], palette)[0]
    sharp = as_pixels(cv2.copyTo(pixels, dilated(crests, 5).view(np.uint8), calm))
    indices = _nearest(sharp, palette, seeds, 2 * REACH - 3)
    fringes = _fringes(indices, seeds)
    indices[fringes] = _nearest(sharp, palette, indices | fringes * np.uint8(MOST_COLOURS), 5)[fringes]
    _smooth(indices, ~crests)
    # Where lines crowd together, their colours have been mixed up.
    wrong = _wrong(pixels, palette, indices)
    is_far = strongest_channel(as_pixels(cv2.absdiff(pixels, palette[indices].reshape(pixels.shape)))) > NO_BLUR
    if wrong.any() or is_far.any():
        indices = np.where(dilated(wrong, 5) | is_far, _nearest(pixels, palette), indices)
        wrong = _wrong(pixels, palette, indices)
    return (palette, indices) if wrong.mean() <= MOST_WRONG else None


def _smooth(indices: Pixels, free: Mask) -> None:
    """Takes the nicks out of edges: a `free` pixel goes with most of its neighbours."""
    for index in range(int(indices.max()) + 1):
        votes = cv2.boxFilter((indices == index).view(np.uint8), -1, (3, 3), normalize=False)
        np.putmask(indices, free & (votes >= MAJORITY), index)


def _wrong(pixels: Pixels, palette: Pixels, indices: Pixels) -> Mask:
    wanted, seen = (gaussian(each, SEEN_BLUR) for each in (pixels, palette[indices].reshape(pixels.shape)))
    return strongest_channel(as_pixels(cv2.absdiff(wanted, seen))) > WRONG


def _fringes(indices: Pixels, seeds: Pixels) -> Mask:
    """The blur between two colours may look like a third, which lies beyond a line."""
    fringes = np.zeros(indices.shape, bool)
    for index in range(int(indices.max()) + 1):
        parts = Components(indices == index, connectivity=4)
        fringes |= parts.mask(parts.overlap(seeds == index) == 0)
    return fringes


def _field_colours(pixels: Pixels) -> Pixels | None:
    """What moment-preserving reduction finds for what lies off the edges."""
    squares = as_pixels(cv2.medianBlur(shrunk(pixels, SQUARE), 3))
    is_flat = _changes(squares, 3) < EVEN
    if is_flat.mean() < LEAST_FLAT:
        return None
    samples = squares[is_flat].reshape(np.count_nonzero(is_flat), -1)
    palette = _inks(samples, FIELD_COLOURS, SAME_INK)
    is_banded = is_flat & ~dilated(~is_flat, 3) & (morphed(_nearest(squares, palette), cv2.MORPH_GRADIENT, 3) > 0)
    return palette if np.count_nonzero(is_banded) <= MOST_BANDED * len(samples) else None


def _inks(colours: Pixels, most: int, alike: int) -> Pixels:
    """Of those that are `alike`, the commonest stands for all."""
    colours = colours[:: 1 + len(colours) // MOST_SAMPLES]
    palette = _palette(colours, most)
    distances = np.abs(palette[:, None].astype(int) - palette).max(axis=2)
    kept: list[int] = []
    for index in np.argsort(-np.bincount(_nearest(colours[None], palette)[0], minlength=len(palette)), kind="stable"):
        if (distances[index, kept] > alike).all():
            kept.append(index)
    owners = _nearest(colours[None], palette[kept])[0]
    return as_pixels([colours[owners == owner].mean(axis=0).round() for owner in np.unique(owners)])


def _lines(pixels: Pixels, calm: Pixels) -> tuple[Mask, Pixels]:
    """The crests of dark and light lines, and for each of their pixels the line's mean colour thereabouts."""
    crests, colours = np.zeros(pixels.shape[:2], bool), np.zeros_like(pixels)
    dark, light = (strongest_channel(morphed(calm, each, WIDEST_LINE)) for each in HATS)
    # Where two hues meet, one channel may overshoot.
    grey = luma(calm)
    in_brightness = np.maximum(*(morphed(grey, each, WIDEST_LINE) for each in HATS)) >= FAINTEST_LINE / 2
    for heights in (light, dark):
        own = (heights >= FAINTEST_LINE) & (heights >= morphed(heights, cv2.MORPH_DILATE, 3) * np.float32(CREST))
        own &= (heights >= np.maximum(dark, light)) & ((heights >= 2 * FAINTEST_LINE) | in_brightness)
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


def _nearest(image: Pixels, palette: Pixels, seeds: Pixels | None = None, width: int = 1) -> Pixels:
    """With `seeds`, a pixel takes one of their colours within a square of that `width`, if there are any."""
    values, shape = as_floats(image).reshape(-1, palette.shape[1]), image.shape[:2]
    least, indices = np.full(shape, np.inf, np.float32), np.zeros(shape, np.uint8)
    for index, colour in enumerate(as_floats(palette)):
        # The squared distance, less a term that is the same for all colours.
        costs = (colour @ colour - values @ (2 * colour)).reshape(shape)
        if seeds is not None:
            costs += ~dilated(seeds == index, width) * np.float32(1 << 20)
        np.putmask(indices, costs < least, index)
        np.minimum(least, costs, out=least)
    return indices
