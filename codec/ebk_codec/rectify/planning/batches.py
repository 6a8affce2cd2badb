"""Which scans and pages are alike, and the type size that like ones share."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import median

from ebk_codec.analysis.type_size import MANY_STRIPES, TypeMetrics, Typesetting, is_like

# Sides are compared in steps of 5%; like ones lie within three steps of the commonest.
SIZE_STEP = math.log(1.05)
LIKE_STEPS = 3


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
    types = [metrics for metrics in types if is_like(metrics, middle)]
    return TypeMetrics(
        height=round(median(metrics.height for metrics in types), 2),
        x_height=round(median(metrics.x_height for metrics in types), 2),
        word_spacing=round(median(metrics.word_spacing for metrics in types), 2),
        leading=round(median(metrics.leading for metrics in types), 2),
        vertical=2 * sum(metrics.vertical for metrics in types) > len(types),
    )
