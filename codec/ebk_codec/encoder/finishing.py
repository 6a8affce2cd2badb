"""The work on one page that waits for the book-wide decisions: giving up shared blocks, and the compact coder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ebk_codec.container.records import HeldStream, PageRecord
from ebk_codec.encoder.drafting import CodedPage
from ebk_codec.encoder.held_pages import HeldShares, draw
from ebk_codec.encoder.steps import begin
from ebk_codec.geometry import Box, area, intersection, slices
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block
from ebk_codec.patterns.database import Occurrence
from ebk_codec.proofreader.comparison import compare
from ebk_codec.proofreader.original import Original
from ebk_codec.proofreader.review import review_of
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import read_scan
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane


@dataclass(frozen=True)
class Finish:
    scan: ScanSource
    draft: CodedPage
    occurrences: Sequence[Occurrence]
    shares: HeldShares


def finish_page(options: Options, job: Finish) -> PageRecord:
    """A page whose pixels change here is proofread once more, and takes no shortcut where that finds a fault."""
    record = _finished(options, job)
    is_chosen = options.profile == "compact" and job.draft.leeway is not None
    if not job.draft.proofread or not (is_chosen or _shared_blocks(job.draft, job.occurrences)):
        return record
    begin("proofreading")
    original = Original(read_scan(job.scan, keep_values=not options.cleans_up).pixels, record)
    review = review_of(compare(original, record, draw(record, job.shares)).faults, record.size)
    if new := [each.box for each in review if each not in record.review]:
        own = [each for each in job.occurrences if not _meets(_shared_blocks(job.draft, [each]), new)]
        record = _finished(options, replace(job, occurrences=own), settled=new)
        review = review_of(compare(original, record, draw(record, job.shares)).faults, record.size)
    return replace(record, review=review)


def _finished(options: Options, job: Finish, settled: Sequence[Box] = ()) -> PageRecord:
    """No pixel is doubtful in the `settled` boxes."""
    shared, compact = _shared_blocks(job.draft, job.occurrences), options.profile == "compact"
    record = _without_entries(job.draft.record, shared)
    record = replace(record, patterns=tuple(occurrence.use for occurrence in job.occurrences))
    if record.ink is None or not (compact or _ink_boxes(shared)):
        return record
    plane = own_ink(job.draft, job.occurrences)
    if compact:
        from ebk_codec.streams.compact.smallest import smallest_stream

        _settle(plane, settled)
        stream = smallest_stream(plane, job.shares.glyphs)
    else:
        stream = HeldStream("jbig", encode_levels(plane.shades, plane.levels))
    return replace(record, ink=replace(record.ink, stream=stream))


def own_ink(draft: CodedPage, occurrences: Sequence[Occurrence]) -> InkPlane:
    """The page's ink, less what its patterns draw."""
    plane, boxes = draft.plane(), _ink_boxes(_shared_blocks(draft, occurrences))
    for box in boxes:
        plane.shades[slices(box)] = 0
    _settle(plane, boxes)
    return plane


def _settle(plane: InkPlane, boxes: Sequence[Box]) -> None:
    if plane.leeway is not None:
        for box in boxes:
            plane.leeway[slices(box)] = 0


def _meets(blocks: list[Block], boxes: Sequence[Box]) -> bool:
    return any(area(intersection(block.box, box)) for block in blocks for box in boxes)


def _shared_blocks(draft: CodedPage, occurrences: Sequence[Occurrence]) -> list[Block]:
    return [draft.blocks[occurrence.replaces] for occurrence in occurrences if occurrence.replaces is not None]


def _ink_boxes(blocks: list[Block]) -> list[Box]:
    return [block.sketch.box for block in blocks if block.sketch]


def _without_entries(record: PageRecord, shared: list[Block]) -> PageRecord:
    """Shared rules and pictures stay in the page's index, but the pattern draws them."""
    gone = {(block.kind, block.entry) for block in shared}
    return replace(
        record,
        lines=tuple(replace(e, drawn=False) if ("line", i) in gone else e for i, e in enumerate(record.lines)),
        graphics=tuple(replace(e, raster=None) if ("graphic", i) in gone else e for i, e in enumerate(record.graphics)),
    )
