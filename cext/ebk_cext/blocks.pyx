"""Region growing over the runs of a mask, the neighbour search that merges blocks, and measures of groups."""

from libc.math cimport INFINITY, rint
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

cdef enum:
    ROW = 0
    START = 1
    STOP = 2
    LABEL = 3


cdef inline int32_t _root(int32_t* parent, int32_t node) noexcept nogil:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


cdef inline void _unite(int32_t* parent, int32_t a, int32_t b) noexcept nogil:
    a, b = _root(parent, a), _root(parent, b)
    if a < b:
        parent[b] = a
    else:
        parent[a] = b


cdef int32_t _number(int32_t* parent, Py_ssize_t count) noexcept nogil:
    """Replaces parents by group numbers in one pass, which works because a parent precedes its children."""
    cdef int32_t groups = 0
    cdef Py_ssize_t i
    for i in range(count):
        if parent[i] == i:
            parent[i] = groups
            groups += 1
        else:
            parent[i] = parent[parent[i]]
    return groups


cdef Py_ssize_t _row_runs(const uint8_t* row, Py_ssize_t width, int32_t y, int32_t* out) noexcept nogil:
    cdef Py_ssize_t x = 0, count = 0
    cdef uint64_t word
    while x < width:
        if x + 8 <= width:
            memcpy(&word, row + x, 8)
            if word == 0:
                x += 8
                continue
        while x < width and row[x] == 0:
            x += 1
        if x == width:
            break
        out[4 * count + ROW] = y
        out[4 * count + START] = <int32_t>x
        while x < width and row[x] != 0:
            x += 1
        out[4 * count + STOP] = <int32_t>x
        count += 1
    return count


cdef _find_runs(const uint8_t[:, ::1] mask):
    cdef Py_ssize_t height = mask.shape[0], width = mask.shape[1], count = 0, y = 0
    cdef Py_ssize_t most_in_row = width // 2 + 1
    cdef int32_t[:, ::1] out
    runs = np.empty((height * width // 32 + most_in_row, 4), np.int32)
    while y < height and width:
        if y:
            runs = np.concatenate([runs, np.empty_like(runs)])
        out = runs
        with nogil:
            while y < height and count + most_in_row <= out.shape[0]:
                count += _row_runs(&mask[y, 0], width, <int32_t>y, &out[count, 0])
                y += 1
    return runs[:count]


def grow_regions(mask, int connectivity=8):
    """The 8- or 4-connected regions of a mask's non-zero pixels, as (runs, regions).

    A run is (row, start, stop, region), in raster order.
    A region is (left, top, right, bottom, pixels, runs).
    """
    if connectivity not in (4, 8):
        raise ValueError("the connectivity must be 4 or 8")
    # By how much the runs of two rows must overlap: diagonal neighbours do not.
    cdef int overlap = connectivity == 4
    found = _find_runs(np.ascontiguousarray(mask, np.uint8))
    cdef int32_t[:, ::1] runs = found
    cdef Py_ssize_t count = runs.shape[0], i, j, above = 0
    cdef int32_t[::1] parent = np.arange(count + 1, dtype=np.int32)
    cdef int32_t groups
    with nogil:
        for i in range(count):
            while runs[above, ROW] < runs[i, ROW] - 1 or (
                runs[above, ROW] < runs[i, ROW] and runs[above, STOP] < runs[i, START] + overlap
            ):
                above += 1
            j = above
            while runs[j, ROW] < runs[i, ROW] and runs[j, START] + overlap <= runs[i, STOP]:
                _unite(&parent[0], <int32_t>i, <int32_t>j)
                j += 1
        groups = _number(&parent[0], count)

    regions = np.zeros((groups, 6), np.int64)
    cdef int64_t[:, ::1] out = regions
    with nogil:
        for i in range(count):
            j = runs[i, LABEL] = parent[i]
            if out[j, 5] == 0:
                out[j, 0], out[j, 1] = runs[i, START], runs[i, ROW]
            out[j, 0] = min(out[j, 0], runs[i, START])
            out[j, 2] = max(out[j, 2], runs[i, STOP])
            out[j, 3] = runs[i, ROW] + 1
            out[j, 4] += runs[i, STOP] - runs[i, START]
            out[j, 5] += 1
    return found, regions


def paint_regions(const int32_t[:, ::1] runs, chosen, box, int step=1):
    """A mask of `box`, in cells of `step` pixels a side: 1 where a cell holds a pixel of a chosen region."""
    if step < 1:
        raise ValueError("the step must be positive")
    cdef const uint8_t[::1] wanted = np.ascontiguousarray(chosen, np.uint8)
    cdef Py_ssize_t left, top, right, bottom, i, start, stop, low = 0, high = runs.shape[0]
    left, top, right, bottom = box
    canvas = np.zeros(((bottom - top + step - 1) // step, (right - left + step - 1) // step), np.uint8)
    cdef uint8_t[:, ::1] out = canvas
    with nogil:
        while low < high:
            i = (low + high) // 2
            if runs[i, ROW] < top:
                low = i + 1
            else:
                high = i
        for i in range(low, runs.shape[0]):
            if runs[i, ROW] >= bottom:
                break
            if runs[i, ROW] < top or not 0 <= runs[i, LABEL] < wanted.shape[0] or not wanted[runs[i, LABEL]]:
                continue
            start, stop = max(runs[i, START], left) - left, min(runs[i, STOP], right) - left
            if start < stop:
                memset(&out[(runs[i, ROW] - top) // step, start // step], 1, (stop - 1) // step - start // step + 1)
    return canvas


cdef int _check_runs(const int32_t[:, ::1] runs, Py_ssize_t width, Py_ssize_t height, Py_ssize_t count) except -1:
    cdef Py_ssize_t i
    if runs.shape[1] != 4:
        raise ValueError("a run is a row, a start, a stop and a region")
    for i in range(runs.shape[0]):
        if not (0 <= runs[i, ROW] < height and 0 <= runs[i, START] and runs[i, STOP] <= width):
            raise ValueError("a run lies outside the image")
        if not 0 <= runs[i, LABEL] < count:
            raise ValueError("a run names a region that does not exist")
    return 0


def label_regions(const int32_t[:, ::1] runs, size):
    """For each pixel of an image of that width and height, its region or -1."""
    _check_runs(runs, size[0], size[1], runs.shape[0])
    labels = np.full(size[::-1], -1, np.int32)
    cdef int32_t[:, ::1] out = labels
    cdef Py_ssize_t i, x
    with nogil:
        for i in range(runs.shape[0]):
            for x in range(runs[i, START], runs[i, STOP]):
                out[runs[i, ROW], x] = runs[i, LABEL]
    return labels


def sum_regions(const int32_t[:, ::1] runs, values, Py_ssize_t count):
    """For each of `count` regions, the sum and the greatest of the 8-bit values under it."""
    cdef const uint8_t[:, ::1] image = np.ascontiguousarray(values, np.uint8)
    _check_runs(runs, image.shape[1], image.shape[0], count)
    sums, peaks = np.zeros(count, np.int64), np.zeros(count, np.uint8)
    cdef int64_t[::1] sum_of = sums
    cdef uint8_t[::1] peak_of = peaks
    cdef Py_ssize_t i, x
    cdef const uint8_t* row
    cdef int64_t total
    cdef uint8_t peak
    with nogil:
        for i in range(runs.shape[0]):
            row, total, peak = &image[runs[i, ROW], 0], 0, peak_of[runs[i, LABEL]]
            for x in range(runs[i, START], runs[i, STOP]):
                total += row[x]
                peak = max(peak, row[x])
            sum_of[runs[i, LABEL]] += total
            peak_of[runs[i, LABEL]] = peak
    return sums, peaks


cdef Py_ssize_t _sweep(const double[:, ::1] boxes, int64_t[:, ::1] out) noexcept nogil:
    """Counts the overlapping pairs among boxes sorted by their tops, and writes as many as fit."""
    cdef Py_ssize_t i, j, count = 0
    for i in range(boxes.shape[0]):
        for j in range(i + 1, boxes.shape[0]):
            if boxes[j, 1] >= boxes[i, 3]:
                break
            if (boxes[j, 0] < boxes[i, 2]) & (boxes[i, 0] < boxes[j, 2]):
                if count < out.shape[0]:
                    out[count, 0], out[count, 1] = i, j
                count += 1
    return count


def overlapping_pairs(boxes):
    """Two arrays of indices: every pair of boxes that overlap, once, the one with the higher top first."""
    boxes = np.asarray(boxes, np.float64).reshape(-1, 4)
    order = np.argsort(boxes[:, 1], kind="stable")
    cdef const double[:, ::1] ordered = np.ascontiguousarray(boxes[order])
    cdef int64_t[:, ::1] out
    cdef Py_ssize_t count = 8 * len(order)
    while True:
        pairs = np.empty((count, 2), np.int64)
        out = pairs
        with nogil:
            count = _sweep(ordered, out)
        if count <= len(pairs):
            return order[pairs[:count, 0]], order[pairs[:count, 1]]


cdef Py_ssize_t _count_groups(const int64_t[::1] groups) except -1:
    cdef Py_ssize_t i
    cdef int64_t lowest = 0, highest = -1
    for i in range(groups.shape[0]):
        lowest, highest = min(lowest, groups[i]), max(highest, groups[i])
    if lowest < 0 or highest >= 1 << 31:
        raise ValueError("an index names an item that does not exist")
    return highest + 1


cdef const int64_t[::1] _groups_of(groups, Py_ssize_t items):
    cdef const int64_t[::1] own = np.ascontiguousarray(groups, np.int64)
    if own.shape[0] != items:
        raise ValueError("each item needs one group")
    return own


def join_pairs(Py_ssize_t count, first, second):
    """A group number for each of `count` items, shared by the two of each pair. Groups count from 0 without gaps."""
    cdef const int64_t[::1] a = np.ascontiguousarray(first, np.int64)
    cdef const int64_t[::1] b = np.ascontiguousarray(second, np.int64)
    cdef Py_ssize_t i
    if a.shape[0] != b.shape[0]:
        raise ValueError("the two sides of the pairs differ in length")
    if max(_count_groups(a), _count_groups(b)) > count:
        raise ValueError("a pair names an item that does not exist")
    groups = np.arange(count + 1, dtype=np.int32)
    cdef int32_t[::1] parent = groups
    with nogil:
        for i in range(a.shape[0]):
            _unite(&parent[0], <int32_t>a[i], <int32_t>b[i])
        _number(&parent[0], count)
    return groups[:count].astype(np.int64)


def group_boxes(boxes, groups):
    """The box around each group. Here and below, groups count from 0 without gaps."""
    cdef const double[:, ::1] own = np.ascontiguousarray(boxes, np.float64).reshape(-1, 4)
    cdef const int64_t[::1] group = _groups_of(groups, own.shape[0])
    joint = np.empty((_count_groups(group), 4))
    cdef double[:, ::1] out = joint
    cdef Py_ssize_t i, side
    with nogil:
        for i in range(out.shape[0]):
            out[i, 0], out[i, 1], out[i, 2], out[i, 3] = INFINITY, INFINITY, -INFINITY, -INFINITY
        for i in range(own.shape[0]):
            for side in range(2):
                out[group[i], side] = min(out[group[i], side], own[i, side])
                out[group[i], side + 2] = max(out[group[i], side + 2], own[i, side + 2])
    return joint


def group_minima(values, groups, Py_ssize_t count):
    """The least value of each of `count` groups; infinite for a group without members."""
    cdef const double[::1] own = np.ascontiguousarray(values, np.float64)
    cdef const int64_t[::1] group = _groups_of(groups, own.shape[0])
    if _count_groups(group) > count:
        raise ValueError("an index names a group that does not exist")
    least = np.empty(count)
    cdef double[::1] out = least
    cdef Py_ssize_t i
    with nogil:
        out[:] = INFINITY
        for i in range(own.shape[0]):
            out[group[i]] = min(out[group[i]], own[i])
    return least


def group_quantiles(values, groups, double share):
    """Of each group's values, the one whose rank is nearest to that share of them."""
    values = np.ascontiguousarray(values, np.float64)
    cdef const double[::1] own = values
    cdef const int64_t[::1] group = _groups_of(groups, own.shape[0]), order = values.argsort().astype(np.int64)
    found = np.zeros(_count_groups(group))
    cdef double[::1] out = found
    cdef int64_t[::1] to_pass = np.zeros(out.shape[0], np.int64)
    cdef Py_ssize_t i
    with nogil:
        for i in range(own.shape[0]):
            to_pass[group[i]] += 1
        for i in range(out.shape[0]):
            to_pass[i] = <int64_t>rint(share * (to_pass[i] - 1))
        for i in range(own.shape[0]):
            if to_pass[group[order[i]]] == 0:
                out[group[order[i]]] = own[order[i]]
            to_pass[group[order[i]]] -= 1
    return found


def renumbered(groups):
    """The same groups in the same order, with the gaps between their numbers closed."""
    cdef const int64_t[::1] group = np.ascontiguousarray(groups, np.int64)
    cdef int64_t[::1] number = np.zeros(_count_groups(group), np.int64)
    numbers = np.empty(group.shape[0], np.int64)
    cdef int64_t[::1] out = numbers
    cdef Py_ssize_t i
    with nogil:
        for i in range(group.shape[0]):
            number[group[i]] = 1
        for i in range(1, number.shape[0]):
            number[i] += number[i - 1]
        for i in range(group.shape[0]):
            out[i] = number[group[i]] - 1
    return numbers


def find_bands(boxes, int axis):
    """For each box, which stretch of the projection on x (axis 0) or y (axis 1) it lies in, between its gaps."""
    if axis not in (0, 1):
        raise ValueError("the axis must be 0 or 1")
    boxes = np.ascontiguousarray(boxes, np.float64).reshape(-1, 4)
    cdef const double[:, ::1] own = boxes
    cdef const int64_t[::1] order = boxes[:, axis].argsort().astype(np.int64)
    bands = np.empty(own.shape[0], np.int64)
    cdef int64_t[::1] out = bands
    cdef Py_ssize_t i, band = 0
    cdef double reached = -INFINITY
    with nogil:
        for i in range(own.shape[0]):
            band += i > 0 and own[order[i], axis] > reached
            reached = max(reached, own[order[i], axis + 2])
            out[order[i]] = band
    return bands
