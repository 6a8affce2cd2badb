"""Which cells are paper: the even field that bears the type, and those of its colour."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells, steps_in
from ebk_codec.analysis.page_region import PageRegion
from ebk_codec.geometry import Pixels, slices
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.boxes import Values
from ebk_codec.imaging.components import Components

# Stains and shadows fade in. At the edge of the paper, or of a picture, some channel changes by this fraction within
# three cells.
STEEP = 0.11
# As logarithms of ratios, how far two pieces of the same paper may differ: in brightness, and between channels.
LIKE_BRIGHTNESS = 0.25
LIKE_COLOUR = 0.18
# What a field's cells count for beside its written ones: those in the middle of the image, and any.
MIDDLE_CLAIM = 0.02
AREA_CLAIM = 0.004
# The paper has this fraction of the brightness of the brightest field that covers LARGE_FIELD of the image, unless it
# is full of type: written in these fractions of the image, and of itself.
DIMMEST_FIELD = 0.7
LARGE_FIELD = 0.03
SMALLEST_FIELD = 0.01
FULL_OF_TYPE = (0.04, 0.12)
# A field is paper in any light if the scene has bare paper on this share of it.
MOSTLY_BARE = 0.7


@dataclass(frozen=True)
class Paper:
    """In cells. Written on or not, as opposed to pictures, bold print and a surround of another colour."""

    mask: Mask = field(repr=False)
    # What parts the fields.
    edges: Mask = field(repr=False)
    # With the image's channels.
    colour: Values


def find_paper(cells: Cells, region: PageRegion, *, white: bool = False) -> Paper:
    """`white` says that it is known to be."""
    edges = steps_in(cells.closed) > 255 * STEEP
    fields = Components(~edges & region.mask, connectivity=4)
    if not len(fields):
        return Paper(~edges, edges, paper_colour(cells.closed, edges))
    colours = np.stack([fields.mean(as_pixels(channel)) for channel in cv2.split(cells.closed)], axis=1) + 1
    bare = np.zeros(len(fields), np.int64) if region.bare is None else fields.overlap(region.bare)
    is_seen = bare.max() > SMALLEST_FIELD * edges.size
    main = int(bare.argmax()) if is_seen else _main_field(fields, colours.mean(axis=1), cells.written)
    ratios = np.log(colours / (255 if white else colours[main]))
    alike = (np.abs(ratios.mean(axis=1)) < LIKE_BRIGHTNESS) & (np.ptp(ratios, axis=1) < LIKE_COLOUR)
    if not white:
        alike |= (bare > MOSTLY_BARE * fields.area) & (bare > LARGE_FIELD * edges.size)
    mask = fields.mask(alike)
    measured = mask if white or not is_seen or region.bare is None else mask & region.bare
    return Paper(mask, edges, paper_colour(cells.closed, measured))


def paper_colour(colours: Pixels, paper: Mask) -> Values:
    """The median of each channel over the paper, or over everything where there is none."""
    samples, chosen = colours[::3, ::3], paper[::3, ::3]
    values = (samples[chosen] if chosen.any() else samples).reshape(-1, colours[0, 0].size)
    return np.asarray(np.median(values, axis=0), np.float64)


def _main_field(fields: Components, brightness: Values, written_cells: Mask) -> int:
    """The even field that has the type on it, or on a page without type the bright one in the middle."""
    width, height = fields.size
    middle = np.zeros_like(written_cells)
    middle[slices((width // 6, height // 6, width - width // 6, height - height // 6))] = True
    written = fields.overlap(written_cells)
    claims = written + MIDDLE_CLAIM * fields.overlap(middle) + AREA_CLAIM * fields.area
    # The even background of a photograph is not paper, however large.
    brightest = brightness[fields.area >= min(LARGE_FIELD * middle.size, fields.area.max())].max()
    full_of_type = written > np.maximum(FULL_OF_TYPE[0] * middle.size, FULL_OF_TYPE[1] * fields.area)
    eligible = (brightness > DIMMEST_FIELD * brightest) | full_of_type
    # Light lettering on a dark cover closes up into a small bright field.
    eligible &= fields.area >= min(SMALLEST_FIELD * middle.size, fields.area.max())
    return int((claims * brightness**3 * eligible).argmax())
