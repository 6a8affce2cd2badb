"""Pages that are made for a book that exists: they take its page size and its glyph dictionary."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from ebk_codec.container.records import Lineage
from ebk_codec.corrections.file import correction_digest, correction_text
from ebk_codec.corrections.model import Corrections, ScanCorrection
from ebk_codec.geometry import Size, area, box_size
from ebk_codec.rectify.planning.plan import BookPlan, PagePlan
from ebk_codec.rectify.widening import reframed
from ebk_codec.scans.digest import is_unchanged, scan_digest
from ebk_codec.scans.model import ScanSource

# A new page gets the book's size if each of its sides is within these fractions of that size.
LIKE_SIDES = (0.7, 1.25)
# Print that is wider than this fraction of the page is centred on it.
FULL_WIDTH = 0.6


@dataclass(frozen=True)
class TargetBook:
    # How many of its pages have each size.
    sizes: Mapping[Size, int]
    dpi: int
    dictionary: bytes | None = field(repr=False)
    # The names and indices of neighbouring scans. They are surveyed as evidence, but get no pages.
    context: frozenset[tuple[str, int]] = frozenset()
    # The scans whose pages can keep their old words if OCR is not available.
    has_words: frozenset[tuple[str, int]] = frozenset()
    # A page's width over its height. It is set only for a book that was made with `--split yes`.
    leaf_shape: float | None = None
    # The digests of the scans that such a book has split.
    spreads: frozenset[bytes] = frozenset()

    def planned(self, plan_with: Callable[[Corrections], BookPlan], corrections: Corrections) -> BookPlan:
        plan = plan_with(corrections)
        given = {scan: corrections.get(scan, ScanCorrection()) for scan in self._single_leaves(plan)}
        whole = {scan: replace(own, split="no") for scan, own in given.items() if own.split is None and not own.fold}
        if whole:
            plan = plan_with({**corrections, **whole})
        pages = (page for page in plan.pages if (page.scan.name, page.scan.index) not in self.context)
        return BookPlan(tuple(map(self._fitted, pages)), (), plan.rtl)

    def _single_leaves(self, plan: BookPlan) -> list[tuple[str, int]]:
        """New scans that were cut in two, though they are shaped more like one of the book's pages than like two."""
        if self.leaf_shape is None:
            return []
        halves = defaultdict(list)
        for page in plan.pages:
            if page.half and scan_digest(page.scan) not in self.spreads:
                halves[page.scan.name, page.scan.index].append(box_size(page.cut.kept))
        return [
            scan
            for scan, (one, other) in halves.items()
            if one[0] + other[0] < math.sqrt(2) * self.leaf_shape * max(one[1], other[1])
        ]

    def _fitted(self, page: PagePlan) -> PagePlan:
        has_own_dpi = round(page.scan.dpi or 0) == page.dpi
        ranked = Counter(self.sizes).most_common()
        usual = [size for size, count in ranked if count > 1] or [size for size, _ in ranked]
        # A rescan at another resolution gets the same size in inches.
        scales = (page.dpi / self.dpi, 1.0) if has_own_dpi else (1.0, page.dpi / self.dpi)
        for scale in scales:
            for width, height in usual:
                size = round(width * scale), round(height * scale)
                if all(LIKE_SIDES[0] <= own / side <= LIKE_SIDES[1] for own, side in zip(page.size, size, strict=True)):
                    page = replace(page, dpi=self.dpi) if scale == 1 and not has_own_dpi else page
                    return _in_size(page, size)
        return page


def _in_size(page: PagePlan, size: Size) -> PagePlan:
    """Covers and crops by hand keep their own size, and a page grows where its print needs more."""
    printed = page.cut.printed
    if printed is None or page.size == size:
        return page
    left, top = ((own - side) // 2 for own, side in zip(page.size, size, strict=True))
    width, height = size
    if area(printed):
        # The box of the print includes a margin of one type height, half of which may be cut.
        spare = round(page.metrics.height / 2) if page.metrics else 0
        width, height = (max(size[at], printed[at + 2] - printed[at] - 2 * spare) for at in (0, 1))
        if printed[2] - printed[0] > FULL_WIDTH * width:
            left = (printed[0] + printed[2] - width) // 2
        left = min(max(left, printed[2] - spare - width), printed[0] + spare)
        top = min(max(top, printed[3] - spare - height), printed[1] + spare)
    return reframed(page, (left, top, left + width, top + height))


def lineage_of(scan: ScanSource, corrections: Corrections, *, was_read: bool) -> Lineage:
    correction = corrections.get((scan.name, scan.index), ScanCorrection())
    # A placeholder must not pass for the page of a scan that was only out of reach.
    digest = scan.digest if was_read or is_unchanged(scan) else b""
    text = correction_text(correction)
    return Lineage(digest, correction_digest(correction), correction.turn, correction_text=text, scan_size=scan.size)
