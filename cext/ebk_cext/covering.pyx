"""Joins boxes where one stream costs less than two."""

import numpy as np

from libc.stdint cimport int32_t

cdef enum:
    LEFT, TOP, RIGHT, BOTTOM, STEP


def box_costs(const int32_t[:, ::1] boxes, const float[:, :, ::1] totals, float header):
    """A box is left, top, right, bottom and step. `totals` has for each step a summed-area table of costs."""
    _check(boxes, totals)
    return np.array([cost(&boxes[n, 0], totals, header) for n in range(boxes.shape[0])], np.float64)


def joined_boxes(const int32_t[:, ::1] boxes, const float[:, :, ::1] totals, float header):
    """Joins the pair that saves most, at the finer of its steps, until none saves anything."""
    _check(boxes, totals)
    result = np.array(boxes)
    cdef int32_t[:, ::1] kept = result
    cdef Py_ssize_t count = boxes.shape[0], first = 0, second = 0, one, other
    cdef float[:, ::1] losses = np.empty((count, count), np.float32)
    cdef float least
    with nogil:
        for one in range(count):
            for other in range(one):
                losses[one, other] = losses[other, one] = loss(&kept[one, 0], &kept[other, 0], totals, header)
        while True:
            least = 0
            for one in range(count):
                for other in range(one):
                    if losses[one, other] < least:
                        least, first, second = losses[one, other], other, one
            if least == 0:
                break
            join(&kept[first, 0], &kept[second, 0], &kept[first, 0])
            # The last box takes the empty place.
            count -= 1
            for one in range(5):
                kept[second, one] = kept[count, one]
            for one in range(count):
                losses[second, one] = losses[one, second] = losses[count, one]
            for one in range(count):
                losses[first, one] = losses[one, first] = loss(&kept[first, 0], &kept[one, 0], totals, header)
    return result[:count]


cdef _check(const int32_t[:, ::1] boxes, const float[:, :, ::1] totals):
    limits = totals.shape[2], totals.shape[1], totals.shape[2], totals.shape[1], totals.shape[0]
    if boxes.shape[1] != 5 or not ((np.asarray(boxes) >= 0) & (np.asarray(boxes) < limits)).all():
        raise ValueError("each box needs four sides and a step, all within the tables")


cdef inline float cost(const int32_t* box, const float[:, :, ::1] totals, float header) noexcept nogil:
    cdef float above = totals[box[STEP], box[TOP], box[RIGHT]] - totals[box[STEP], box[TOP], box[LEFT]]
    return header + totals[box[STEP], box[BOTTOM], box[RIGHT]] - totals[box[STEP], box[BOTTOM], box[LEFT]] - above


cdef inline void join(const int32_t* one, const int32_t* other, int32_t* both) noexcept nogil:
    cdef int at
    for at in range(5):
        both[at] = min(one[at], other[at]) if at < RIGHT else max(one[at], other[at])


cdef inline float loss(
    const int32_t* one, const int32_t* other, const float[:, :, ::1] totals, float header
) noexcept nogil:
    cdef int32_t both[5]
    join(one, other, both)
    return cost(both, totals, header) - cost(one, totals, header) - cost(other, totals, header)
