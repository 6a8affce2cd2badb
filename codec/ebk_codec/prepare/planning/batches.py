"""Which scans and pages are alike, and the type size that like ones share."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import median

from ebk_codec.analysis.type_size import TypeMetrics, Typesetting

# Sides are compared in steps of 5%; like ones lie within three steps of the commonest.
SIZE_STEP = math.log(1.05)
LIKE_STEPS = 3
# A page with this many pieces of lines knows its own type, and keeps it where it differs by more than this ratio.
MANY_STRIPES = 50
OTHER_TYPE = 1.25


def like_sizes(sizes: Sequence[tuple[float, float]]) -> list[list[int]]:
    """The positions in `sizes`, in groups of about one size, the commonest first."""
    by_step = defaultdict(list)
    for index, (width, height) in enumerate(sizes):
        by_step[round(math.log(max(width, 1)) / SIZE_STEP), round(math.log(max(height, 1)) / SIZE_STEP)].append(index)

    def near(step: tuple[int, int], reach: int) -> list[tuple[int, int]]:
        span = range(-reach, reach + 1)
        return [other for across in span for down in span if (other := (step[0] + across, step[1] + down)) in by_step]

    crowds = Counter(
        {step: len(by_step[step]) + sum(len(by_step[other]) for other in near(step, 1)) for step in by_step}
    )
    groups = []
    for step, _ in crowds.most_common():
        if step in by_step:
            groups.append(sorted(index for other in near(step, LIKE_STEPS) for index in by_step.pop(other)))
    return groups


def common_type(pages: Iterable[Typesetting]) -> TypeMetrics | None:
    """The body type of like pages. Title pages and captions have a say only where there is nothing else."""
    measured = [(page.stripes, page.metrics) for page in pages if page.metrics is not None]
    if not measured:
        return None
    enough = min(MANY_STRIPES, max(stripes for stripes, _ in measured) / 2)
    types = sorted((metrics for stripes, metrics in measured if stripes >= enough), key=lambda metrics: metrics.height)
    middle = types[len(types) // 2]
    types = [metrics for metrics in types if _is_like(metrics, middle)]
    return TypeMetrics(
        height=round(median(metrics.height for metrics in types), 2),
        x_height=round(median(metrics.x_height for metrics in types), 2),
        word_spacing=round(median(metrics.word_spacing for metrics in types), 2),
        leading=round(median(metrics.leading for metrics in types), 2),
        vertical=2 * sum(metrics.vertical for metrics in types) > len(types),
    )


def steadied(own: Typesetting, common: TypeMetrics | None) -> TypeMetrics | None:
    if own.metrics is None or common is None:
        return own.metrics or common
    differs = not _is_like(own.metrics, common) or own.metrics.vertical != common.vertical
    return own.metrics if differs and own.stripes >= MANY_STRIPES else common


def _is_like(a: TypeMetrics, b: TypeMetrics) -> bool:
    return max(a.height, b.height) <= OTHER_TYPE * min(a.height, b.height)
