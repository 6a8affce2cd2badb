"""Finds dark ridges and dots: the crests of strokes, whichever way they run."""

import numpy as np

from libc.stdint cimport uint8_t
from libc.string cimport memset


def ridge_heights(const uint8_t[:, ::1] grey, int reach):
    """On each crest, how far it lies below the lower of its two sides, each the brightest within `reach`; else 0."""
    cdef Py_ssize_t height = grey.shape[0], width = grey.shape[1], y, count = width - 2 * reach
    if reach < 1:
        raise ValueError("the reach must be at least one pixel")
    result = np.zeros((height, width), np.uint8)
    if count < 1:
        return result
    cdef uint8_t[:, ::1] heights = result
    cdef uint8_t[:, ::1] sides = np.empty((2, width), np.uint8)
    cdef int diagonal = max(1, (7 * reach + 5) // 10)
    cdef const uint8_t* row
    cdef uint8_t* best
    with nogil:
        for y in range(reach, height - reach):
            row, best = &grey[y, reach], &heights[y, reach]
            raise_to_ridges(row, 1, reach, count, &sides[0, 0], &sides[1, 0], best)
            raise_to_ridges(row, width, reach, count, &sides[0, 0], &sides[1, 0], best)
            raise_to_ridges(row, width + 1, diagonal, count, &sides[0, 0], &sides[1, 0], best)
            raise_to_ridges(row, width - 1, diagonal, count, &sides[0, 0], &sides[1, 0], best)
    return result


cdef void raise_to_ridges(
    const uint8_t* row, Py_ssize_t across, int reach, Py_ssize_t count, uint8_t* before, uint8_t* after, uint8_t* best
) noexcept nogil:
    """Each loop is plain enough to be vectorised."""
    cdef Py_ssize_t x
    cdef int step
    cdef uint8_t side, nearest, rise
    memset(before, 0, count)
    memset(after, 0, count)
    for step in range(1, reach + 1):
        brighten(before, row - step * across, count)
        brighten(after, row + step * across, count)
    for x in range(count):
        side, nearest = min(before[x], after[x]), min(row[x - across], row[x + across])
        rise = side - row[x]
        before[x] = rise if nearest >= row[x] else 0
    brighten(best, before, count)


cdef inline void brighten(uint8_t* target, const uint8_t* source, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        target[x] = max(target[x], source[x])
