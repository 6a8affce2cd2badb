"""The work on one page that waits for the book-wide decisions: removing shared blocks, and the compact coder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.container.records import HeldStream, PageRecord, PatternRecord
from ebk_codec.encoder.drafting import CodedPage
from ebk_codec.encoder.steps import begin
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.morphology import dilated, enlarged
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block
from ebk_codec.patterns.database import Occurrence
from ebk_codec.render.held_pages import draw
from ebk_codec.restore.page import restored_page
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import read_scan
from ebk_codec.streams.flips import splice
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane
from ebk_codec.verify.reference import judge_of

# Letters near a fault get their own pixels back. These are the distances that are tried in turn, in cells.
REACHES = (3, 15)


@dataclass(frozen=True)
class FinishTask:
    scan: ScanSource
    draft: CodedPage
    occurrences: Sequence[Occurrence]
    # The patterns that occur on this page, by id.
    patterns: Mapping[int, PatternRecord]
    dictionary: bytes | None


def finish_page(options: Options, job: FinishTask) -> PageRecord:
    """A page whose pixels change here is judged again. If all else fails, it keeps the pixels of its draft."""
    draft = job.draft
    record, shades = _finished(options, job)
    is_chosen_anew = (
        draft.undecided and record.ink and draft.record.ink and record.ink.stream != draft.record.ink.stream
    )
    if not draft.record.restoration or not (is_chosen_anew or _shared_blocks(draft, job.occurrences)):
        return record
    begin("judging")
    restored = restored_page(
        read_scan(job.scan, keep_values=not options.cleans_up).pixels, record, bilevel=draft.bilevel
    )
    judge = judge_of(restored.pixels, draft.record, options.quality, bilevel=draft.bilevel)
    # Faults that the draft already had come from the user's options, and are in its review.
    known = judge.verdict(draw(draft.record)).failing if draft.record.review else np.zeros(judge.size[::-1], bool)
    for reach in (*REACHES, 2 * max(judge.size)):
        failing = judge.verdict(draw(record, job.patterns, shades=shades, step=judge.step)).failing & ~known
        if not failing.any():
            break
        faulty = enlarged(dilated(failing, reach), judge.cell, record.size).copy()
        own = [each for each in job.occurrences if not _meets(_shared_blocks(draft, [each]), faulty)]
        for box in _ink_boxes(_shared_blocks(draft, [each for each in job.occurrences if each not in own])):
            faulty[slices(box)] = True
        job = replace(job, occurrences=own)
        record, shades = _finished(options, job, shades, faulty)
    return record


def _finished(
    options: Options, job: FinishTask, chosen: Pixels | None = None, faulty: Mask | None = None
) -> tuple[PageRecord, Pixels | None]:
    """Returns the record, and the ink's shades if they were coded again. `chosen` stays, except where `faulty`."""
    shared, compact = _shared_blocks(job.draft, job.occurrences), options.profile == "compact"
    record = _without_entries(job.draft.record, shared)
    record = replace(record, patterns=tuple(occurrence.use for occurrence in job.occurrences))
    if record.ink is None or not (compact or _ink_boxes(shared)):
        return record, None
    plane = own_ink(job.draft, job.occurrences)
    usual = record.ink.stream.length
    own = HeldStream("jbig", encode_levels(plane.shades, plane.levels)) if _ink_boxes(shared) else record.ink.stream
    stream, shades = own, plane.shades
    if compact:
        from ebk_codec.streams.compact.smallest import smallest_stream

        if chosen is not None and faulty is not None:
            # Choosing again would find other faults.
            chosen = np.where(splice(chosen, plane.shades, faulty), plane.shades, chosen)
        coded = smallest_stream(own_ink(job.draft, job.occurrences, undecided=True), job.dictionary, chosen)
        if coded[0].length < own.length:
            stream, shades = coded
    # An estimate. The exact saving would need the compact ink to be coded twice more.
    share, saved = stream.length / own.length, record.saved
    saved = replace(
        saved, patterns=saved.patterns + round(share * (usual - own.length)), lines=round(share * saved.lines)
    )
    return replace(record, ink=replace(record.ink, stream=stream), saved=saved), shades


def own_ink(draft: CodedPage, occurrences: Sequence[Occurrence], *, undecided: bool = False) -> InkPlane:
    """The page's ink, less what its patterns draw."""
    plane, boxes = draft.plane(undecided=undecided), _ink_boxes(_shared_blocks(draft, occurrences))
    for box in boxes:
        plane.shades[slices(box)] = 0
        if plane.flip_costs is not None:
            plane.flip_costs[slices(box)] = 0
    return plane


def _meets(blocks: list[Block], mask: Mask) -> bool:
    return any(mask[slices(block.box)].any() for block in blocks)


def _shared_blocks(draft: CodedPage, occurrences: Sequence[Occurrence]) -> list[Block]:
    return [draft.blocks[occurrence.replaces] for occurrence in occurrences if occurrence.replaces is not None]


def _ink_boxes(blocks: list[Block]) -> list[Box]:
    return [block.sketch.box for block in blocks if block.sketch]


def _without_entries(record: PageRecord, shared: list[Block]) -> PageRecord:
    """Shared pictures stay in the page's index, but the pattern draws them."""
    gone = {block.entry for block in shared if block.tone}
    spared = sum(raster.stream.length for n in gone if (raster := record.graphics[n].raster))
    graphics = tuple(replace(e, raster=None) if n in gone else e for n, e in enumerate(record.graphics))
    return replace(record, graphics=graphics, saved=replace(record.saved, patterns=spared))
