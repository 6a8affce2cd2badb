"""The work on one page that waits for the book-wide decisions: giving up shared blocks, and the compact coder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ebk_codec.container.records import HeldStream, PageRecord
from ebk_codec.encoder.drafting import CodedPage
from ebk_codec.geometry import Box, slices
from ebk_codec.patterns.blocks import Block
from ebk_codec.patterns.database import Occurrence
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane


@dataclass(frozen=True)
class Finish:
    draft: CodedPage
    occurrences: Sequence[Occurrence]
    compact: bool
    dictionary: bytes | None


def finish_page(job: Finish) -> PageRecord:
    shared = _shared_blocks(job.draft, job.occurrences)
    record = _without_entries(job.draft.record, shared)
    record = replace(record, patterns=tuple(occurrence.use for occurrence in job.occurrences))
    if record.ink is None or not (job.compact or _ink_boxes(shared)):
        return record
    plane = own_ink(job.draft, job.occurrences)
    if job.compact:
        from ebk_codec.streams.compact.smallest import smallest_stream

        stream = smallest_stream(plane, job.dictionary)
    else:
        stream = HeldStream("jbig", encode_levels(plane.shades, plane.levels))
    return replace(record, ink=replace(record.ink, stream=stream))


def own_ink(draft: CodedPage, occurrences: Sequence[Occurrence]) -> InkPlane:
    """The page's ink, less what its patterns draw."""
    plane = draft.plane()
    for box in _ink_boxes(_shared_blocks(draft, occurrences)):
        plane.shades[slices(box)] = 0
        if plane.leeway is not None:
            plane.leeway[slices(box)] = 0
    return plane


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
