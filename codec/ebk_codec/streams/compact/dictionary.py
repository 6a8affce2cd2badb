"""Builds a book's glyph dictionary from a sample of its pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ebk_cext.compact import Coder
from ebk_cext.glyphs import Matcher, add_marks
from ebk_codec.container.parity import SECTOR_PARITY
from ebk_codec.geometry import Pixels
from ebk_codec.streams.compact.bearings import fit_bearings
from ebk_codec.streams.compact.decoder import (
    MAX_SHEET_ROWS,
    PAGE_LEVELS,
    Dictionary,
    Table,
    Weights,
    sheet_layout,
    starting_weights,
)
from ebk_codec.streams.compact.encoder import GlyphSheet, write_plane, write_sheets, write_weights
from ebk_codec.streams.compact.matching import (
    ERROR,
    GLYPH,
    OUTLINE,
    RIVAL,
    RIVAL_ERROR,
    UNIT,
    GlyphCandidates,
    break_even,
    candidates_of,
    in_lines,
    matcher_for,
)
from ebk_codec.streams.compact.smallest import smallest_stream
from ebk_codec.streams.plane import InkPlane

Run = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

SAMPLE_PAGES = 40
# Of the marks that one page adds to the sample.
MOST_MARKS = 6000
MOST_MARK_PIXELS = 4_000_000
MOST_GLYPHS = 4000
MOST_GLYPH_PIXELS = 4_000_000
# A mark starts a glyph if its error against every other is above this, in 256ths of its outline.
TOLERANCE = 125
ROUNDS = 3
# In units of error: what a glyph costs to store for each unit of its outline, and besides, and at each use.
OUTLINE_COST = 1.6
GLYPH_COST = 10 * UNIT
USE_COST = 0.6 * UNIT
# A glyph may grow by this many pixels on each side when its marks are averaged.
ROOM = 2
LONGEST_SIDE = 164
# Rows and columns at a glyph's edge with no grey this dark are dropped.
FAINTEST = 16
# A glyph that the book uses this often is stored with so many shades.
LEVELS_BY_USES = ((20, 8), (3, 4), (0, 2))
# A book of no more pages than this stores no weights: they would cost more than they save.
TRAINING_PAGES = 6
# One of no more than this is coded with its dictionary and without, to see whether that pays.
CHECKED_PAGES = 8


def build_dictionary(planes: Sequence[InkPlane], run: Run) -> bytes | None:
    """None if too little in the book repeats."""
    sample = _spread(len(planes), SAMPLE_PAGES)
    pages: list[GlyphCandidates] = list(run(_sampled_marks, (planes[index] for index in sample)))
    pictures, fits = _first_glyphs(pages)
    if not pictures:
        return None
    scale = len(planes) / len(sample)
    for _ in range(ROUNDS):
        pictures = _averaged(pictures, pages, fits, _worth_keeping(len(pictures), np.vstack(fits), scale))
        if not pictures:
            return None
        fits = list(run(partial(_fits, pictures), pages))
    coder = Coder()
    dictionary = write_sheets(coder, _sheets(pictures, pages, fits, scale))
    teachers = (planes[sample[number]] for number in _fullest(pages) if len(planes) > TRAINING_PAGES)
    write_weights(coder, _trained(teachers, dictionary))
    return coder.finish()


def pays(dictionary: bytes, planes: Sequence[InkPlane], as_jbig: Iterable[int], run: Run) -> bool:
    """Whether it saves more than it takes. A page that is smaller `as_jbig` stays so."""
    if len(planes) > CHECKED_PAGES:
        return True
    lengths = zip(run(partial(_without_and_with, dictionary), planes), as_jbig, strict=True)
    saved = sum(min(without, jbig) - min(with_it, jbig) for (without, with_it), jbig in lengths)
    # The file's parity repeats a dictionary, up to a disk sector.
    return bool(saved > len(dictionary) + min(len(dictionary), SECTOR_PARITY))


def _without_and_with(dictionary: bytes, plane: InkPlane) -> list[int]:
    return [smallest_stream(plane, each)[0].length for each in (None, dictionary)]


def _spread(count: int, most: int) -> list[int]:
    taken = min(count, most)
    return [(2 * number + 1) * count // (2 * taken) for number in range(taken)]


def _sampled_marks(plane: InkPlane) -> GlyphCandidates:
    marks = candidates_of(plane)
    ends = marks.boxes[:, 0] + marks.boxes[:, 3] * marks.boxes[:, 4]
    boxes = marks.boxes[ends <= MOST_MARK_PIXELS][:MOST_MARKS]
    return GlyphCandidates(boxes, marks.greys[:MOST_MARK_PIXELS].copy(), marks.levels)


def _fits(pictures: Sequence[Pixels], marks: GlyphCandidates) -> Table:
    return matcher_for(pictures).match(marks.boxes, marks.greys)


def _first_glyphs(pages: Sequence[GlyphCandidates]) -> tuple[list[Pixels], list[Table]]:
    matcher = Matcher(MOST_GLYPHS, MOST_GLYPH_PIXELS)
    pictures: list[Pixels] = []
    fits = []
    for marks in pages:
        fits.append(matcher.match(marks.boxes, marks.greys, TOLERANCE))
        numbers, firsts = np.unique(fits[-1][:, GLYPH], return_index=True)
        for start, _, _, width, height in marks.boxes[firsts[numbers >= len(pictures)]].tolist():
            pictures.append(marks.greys[start : start + width * height].reshape(height, width))
    return pictures, fits


def _worth_keeping(count: int, fits: Table, scale: float) -> NDArray[np.bool_]:
    """From the rarest up, drops each glyph whose marks would do nearly as well with their next best."""
    fits = fits[fits[:, ERROR] < break_even(fits)]
    glyphs = fits[:, GLYPH]
    uses = np.bincount(glyphs, minlength=count)
    outlines = np.bincount(glyphs, fits[:, OUTLINE], count) / np.maximum(uses, 1)
    members = np.split(np.argsort(glyphs, kind="stable"), uses.cumsum()[:-1])
    # The extra entry is that of the rival -1.
    kept = np.append(uses > 1, False)
    limit = break_even(fits)
    for glyph in np.argsort(uses, kind="stable")[np.count_nonzero(uses <= 1) :]:
        own = members[glyph]
        otherwise = np.where(kept[fits[own, RIVAL]], np.minimum(fits[own, RIVAL_ERROR], limit[own]), limit[own])
        savings = otherwise - fits[own, ERROR]
        # The best fit may be the mark that the glyph began as, which says nothing of pages outside the sample.
        saved = savings.sum() + (scale - 1) * (savings.sum() - savings.max())
        kept[glyph] = saved > OUTLINE_COST * outlines[glyph] + GLYPH_COST + USE_COST * len(own) * scale
    return kept[:-1]


def _averaged(
    pictures: Sequence[Pixels], pages: Sequence[GlyphCandidates], fits: Sequence[Table], kept: NDArray[np.bool_]
) -> list[Pixels]:
    sizes = np.array([picture.shape[::-1] for picture in pictures]).reshape(-1, 2) + 2 * ROOM
    areas = sizes.prod(axis=1)
    frames = np.column_stack([areas.cumsum() - areas, np.full(sizes.shape, -ROOM), sizes]).astype(np.int32)
    sums, uses = np.zeros(areas.sum(), np.int32), np.zeros(len(pictures), np.int64)
    for marks, page_fits in zip(pages, fits, strict=True):
        close = page_fits[:, ERROR] < break_even(page_fits)
        add_marks(sums, frames, marks.boxes[close], marks.greys, page_fits[close])
        uses += np.bincount(page_fits[close, GLYPH], minlength=len(uses))
    means = []
    for glyph in np.flatnonzero(kept & (uses > 0)):
        start, _, _, width, height = frames[glyph].tolist()
        mean = sums[start : start + width * height].reshape(height, width) // uses[glyph]
        rows, columns = (np.flatnonzero(mean.max(axis=axis) >= FAINTEST) for axis in (1, 0))
        if rows.size:
            trimmed = mean[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
            means.append(trimmed[:LONGEST_SIDE, :LONGEST_SIDE].astype(np.uint8))
    return means


def _sheets(
    pictures: Sequence[Pixels], pages: Sequence[GlyphCandidates], fits: Sequence[Table], scale: float
) -> list[GlyphSheet]:
    sizes = np.array([picture.shape[::-1] for picture in pictures], np.int32)
    placements = np.vstack([in_lines(m.boxes, f, sizes, 0) for m, f in zip(pages, fits, strict=True)])
    bearings = fit_bearings(placements, sizes)
    uses = np.bincount(placements[:, 0], minlength=len(pictures))
    order = np.argsort(-uses, kind="stable")[: np.count_nonzero(uses)]
    often = [uses[order] * scale >= least for least, _ in LEVELS_BY_USES]
    levels = np.select(often, [level for _, level in LEVELS_BY_USES])
    sheets, rows_left = [], MAX_SHEET_ROWS
    for _, level in LEVELS_BY_USES:
        numbers = order[levels == level]
        while (rows := sheet_layout(sizes[numbers].tolist())[1]) > rows_left:
            numbers = numbers[: len(numbers) * 9 // 10]
        rows_left -= rows
        if len(numbers):
            sheets.append(GlyphSheet(level, [pictures[number] for number in numbers], bearings[numbers]))
    return sheets


def _fullest(pages: Sequence[GlyphCandidates]) -> list[int]:
    """For each number of shades, the pages with most marks."""
    ranked = sorted(range(len(pages)), key=lambda number: -len(pages[number].boxes))
    return [n for levels in PAGE_LEVELS for n in [n for n in ranked if pages[n].levels == levels][:TRAINING_PAGES]]


def _trained(planes: Iterable[InkPlane], dictionary: Dictionary) -> dict[int, Weights]:
    weights: dict[int, Weights] = {}
    for plane in planes:
        known = Dictionary(dictionary.glyphs, dictionary.greys, dict(weights))
        weights[plane.levels] = starting_weights(known, plane.levels)
        write_plane(Coder(), plane, known, weights[plane.levels])
    return weights
