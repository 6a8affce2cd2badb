"""The cheapest smooth path down a table of costs, by dynamic programming over the place and slope of each stretch."""

import numpy as np

from libc.math cimport rint


def path_totals(const float[:, ::1] costs, int stretch, float slight_bend, const float[::1] hollow_bends):
    """By stretch, slope and last column: the least cost of a path that ends there.

    A stretch is straight for so many rows, and moves sideways by no more than that. Any change of slope costs a
    `slight_bend`. Each further cell by which it turns to the left costs what `hollow_bends` has for that stretch.
    """
    cdef Py_ssize_t rows = costs.shape[0], columns = costs.shape[1], slopes = 2 * stretch + 1
    if not (rows and columns and stretch > 0) or hollow_bends.shape[0] * stretch < rows:
        raise ValueError("there must be costs, and a price of bends for each stretch")
    cdef Py_ssize_t stretches = (rows + stretch - 1) // stretch, at, slope, row, x
    # Left of the first column lies the same, so that a path may leave the table in a straight line.
    cdef const float[:, ::1] padded = np.pad(costs, ((0, stretches * stretch - rows), (stretch, stretch)), mode="edge")
    result = np.zeros((stretches, slopes, columns), np.float32)
    cdef float[:, :, ::1] totals = result
    cdef float[:, ::1] best = np.empty((slopes, columns + 2 * stretch), np.float32)
    cdef float[::1] least = np.empty(columns, np.float32)
    cdef int move
    with nogil:
        for at in range(stretches):
            for slope in range(slopes):
                move = slope - stretch
                for row in range(stretch):
                    x = stretch - <Py_ssize_t>rint(move * (stretch - 1 - row) / <double>stretch)
                    add(&totals[at, slope, 0], &padded[at * stretch + row, x], columns)
            if at:
                bend(totals[at - 1], best, &least[0], stretch, slight_bend, hollow_bends[at])
                for slope in range(slopes):
                    add(&totals[at, slope, 0], &best[slope, 2 * stretch - slope], columns)
    return result


cdef inline void add(float* sums, const float* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        sums[x] += values[x]


cdef void bend(
    const float[:, ::1] before, float[:, ::1] best, float* least, int margin, float slight, float hollow
) noexcept nogil:
    """For each slope and place, the cheapest way to go on from there. `best` repeats its ends over a `margin`."""
    cdef Py_ssize_t slopes = before.shape[0], columns = before.shape[1], slope, x
    cdef const float* own
    cdef float* found
    for slope in range(slopes):
        own, found = &before[slope, 0], &best[slope, margin]
        for x in range(columns):
            least[x] = min(least[x], own[x]) if slope else own[x]
            found[x] = min(own[x], least[x] + slight)
    for slope in range(slopes - 1, 0, -1):
        own, found = &before[slope, 0], &best[slope - 1, margin]
        for x in range(columns):
            least[x] = min(least[x] + hollow, own[x]) if slope < slopes - 1 else own[x]
            found[x] = min(found[x], least[x] + slight)
    for slope in range(slopes):
        for x in range(margin):
            best[slope, x], best[slope, margin + columns + x] = best[slope, margin], best[slope, margin + columns - 1]
