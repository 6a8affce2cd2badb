"""Decides whether a book of small type is enlarged. Two shades at twice the size are often smaller than four."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from ebk_codec.container.inventory import page_streams
from ebk_codec.encoder.drafting import code_page
from ebk_codec.encoder.log import title_of
from ebk_codec.encoder.steps import timed
from ebk_codec.limits import MAX_PAGE_SIDE
from ebk_codec.mrc.quality import PALE_TYPE
from ebk_codec.options import Options
from ebk_codec.rectify.planning.plan import BookPlan, PagePlan

ENLARGEMENT = 2
# In pixels of the scan. Lower type has too little shape for an edge to be found, and higher gains little.
X_HEIGHTS = (PALE_TYPE, 11.5)
# Every page is enlarged or none, since readers lay them out by their pixels. So none may be larger than this.
MOST_PIXELS = 8_000_000
# Enlarged pages take longer to code and to draw, so they must have no more than this fraction of the bytes.
WORTH_IT = 0.85
TRIED_PAGES = 2

Run = Callable[[Callable[[PagePlan], float], Iterable[PagePlan]], Iterator[float]]


def pages_to_try(plan: BookPlan, options: Options) -> list[PagePlan]:
    """A few pages of running text. None unless most of the book has small type, in greys from a scanner."""
    may_change_size = options.cleans_up and options.crop and options.text_shades == "auto"
    if not (may_change_size and all(map(may_be_enlarged, plan.pages))):
        return []
    small = [page for page in plan.pages if _has_small_type(page)]
    if 2 * len(small) <= len(plan.pages):
        return []
    plain = [page for page in small if not page.pictures] or small
    count = min(TRIED_PAGES, 1 + len(plain) // 8)
    return [plain[(2 * number + 1) * len(plain) // (2 * count)] for number in range(count)]


def may_be_enlarged(page: PagePlan) -> bool:
    return page.size[0] * page.size[1] <= MOST_PIXELS and ENLARGEMENT * max(page.size) <= MAX_PAGE_SIDE


def _has_small_type(page: PagePlan) -> bool:
    is_sharp_text = page.kind == "text" and not page.photographed and not page.bilevel
    return is_sharp_text and page.metrics is not None and X_HEIGHTS[0] <= page.metrics.x_height <= X_HEIGHTS[1]


def gains_by_enlarging(pages: list[PagePlan], options: Options, run: Run) -> bool:
    """Each page is coded and judged both ways, in the standard profile so that both profiles decide alike."""
    trial = partial(_bytes_of, replace(options, profile="standard", ocr=False, force_ocr=False))
    sizes = list(run(trial, (replace(page, enlargement=times) for times in (ENLARGEMENT, 1) for page in pages)))
    return sum(sizes[: len(pages)]) < WORTH_IT * sum(sizes[len(pages) :])


def enlarged(plan: BookPlan) -> BookPlan:
    return replace(plan, pages=tuple(replace(page, enlargement=ENLARGEMENT) for page in plan.pages))


def _bytes_of(options: Options, page: PagePlan) -> float:
    draft, _ = timed(title_of(page), "clean-up", partial(code_page, options, page, may_read=False))
    return sum(each.stream.length for each in page_streams(draft.record))
