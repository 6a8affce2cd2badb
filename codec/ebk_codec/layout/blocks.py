"""Sorts basic blocks into text, graphic, line and noise, by thresholds calculated from the page itself."""

from dataclasses import dataclass

import numpy as np

from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, Values, heights, quantile, widths
from ebk_codec.imaging.components import Components

# Lengths are in type heights.
NOISE_SIZE = 0.06
# Dots and dust would drag the mean size down, so only marks of this size and more are averaged.
LEAST_AVERAGED = 0.3
SIZE_TOLERANCE = 1.4
DENSITY_TOLERANCE = 0.3
# A line is this many times longer than thick, and its ink is no thicker than this.
LINE_ASPECT = 7.0
THICKEST_LINE = 0.45
TALLEST_WORD = 1.5
MOST_ROUNDS = 20
USUAL_DENSITY = 0.45
WIDEST_SLIVER = 0.6
# A mark is one stroke if it is no broader than this, or has no more than so many runs for each pixel of its length.
ONE_STROKE = (0.35, 1.2)


@dataclass(frozen=True)
class Thresholds:
    """The largest size and the range of point density of a text block."""

    width: float
    height: float
    least_density: float
    most_density: float


@dataclass(frozen=True)
class Classes:
    """For each mark, which class it is in. What is in none is noise."""

    text: Mask
    graphic: Mask
    line: Mask


def settled_mean(samples: Values, tolerance: float, default: float) -> Values:
    """The mean of the main cluster of rows: those far from the mean are dropped until it stops moving."""
    if not len(samples):
        return np.full(samples.shape[1], default)
    # Starting from the mean, one page-sized mark among a few letters would leave no sample within reach.
    columns = np.ascontiguousarray(samples.T)
    mean = np.array([quantile(column) for column in columns])
    for _ in range(MOST_ROUNDS):
        near = np.abs(columns - mean[:, None]).max(axis=0) <= tolerance
        if not (count := np.count_nonzero(near)):
            break
        mean, before = (columns * near).sum(axis=1) / count, mean
        if (mean == before).all():
            break
    return np.asarray(mean)


def calculate_thresholds(boxes: Boxes, densities: Values, type_height: float) -> Thresholds:
    sizes = np.stack([widths(boxes), heights(boxes)], axis=1)
    tolerance = SIZE_TOLERANCE * type_height
    sampled = np.maximum(sizes[:, 0], sizes[:, 1]) >= LEAST_AVERAGED * type_height
    # A page with one picture and no letters must not take the picture for its type.
    mean_size = np.minimum(settled_mean(sizes[sampled], tolerance, type_height / 2), tolerance)
    sampled &= (sizes[:, 0] <= mean_size[0] + tolerance) & (sizes[:, 1] <= mean_size[1] + tolerance)
    density = float(settled_mean(densities[sampled, None], DENSITY_TOLERANCE, USUAL_DENSITY)[0])
    width, height = (mean_size + tolerance).tolist()
    return Thresholds(width, height, density - DENSITY_TOLERANCE, density + DENSITY_TOLERANCE)


def classify_blocks(marks: Components, level_boxes: Boxes, among: Mask, type_height: float) -> Classes:
    """`level_boxes` are the marks' boxes with the page's skew taken out, and lines of text running across."""
    width, height = widths(level_boxes), heights(level_boxes)
    densities = marks.area / (width * height)
    limits = calculate_thresholds(level_boxes[among], densities[among], type_height)
    length, breadth = np.maximum(width, height), np.minimum(width, height)
    wide, tall = width > limits.width, height > limits.height

    slender = (length >= LINE_ASPECT * breadth) & (marks.area / length <= THICKEST_LINE * type_height)
    line = among & (wide | tall) & slender & _is_one_stroke(marks, breadth, length, type_height)
    rest = among & ~line & (length > max(1.0, NOISE_SIZE * type_height))
    # Density says nothing of a mark within the size of a letter: a full stop is solid and a slash is sparse.
    unlike_text = (densities < limits.least_density) | (densities > limits.most_density)
    graphic = rest & (tall | (wide & (unlike_text | (height > TALLEST_WORD * type_height))))
    # Upright slivers are creases, brackets and scraps of rules: they make neither text nor a picture.
    sliver = (
        (height > TALLEST_WORD * type_height) & (height > LINE_ASPECT * width) & (width < WIDEST_SLIVER * type_height)
    )
    return Classes(rest & ~graphic & ~sliver, graphic & ~sliver, line)


def _is_one_stroke(marks: Components, breadth: Values, length: Values, type_height: float) -> Mask:
    """Tells a rule from a word whose letters touch, which is as slender but has many more runs."""
    thin = (breadth <= ONE_STROKE[0] * type_height) | (length >= 25 * breadth)
    return thin | (marks.run_counts <= ONE_STROKE[1] * length)
