"""Moves doubtful pixels by one shade where that saves JBIG more bits than their price.

A step of one shade changes one Gray-coded plane, and JBIG codes each plane alone, so each is improved alone.
"""

import numpy as np

from ebk_cext.planes import pack_planes, unpack_planes

from libc.math cimport log2
from libc.stdint cimport int8_t, int16_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from ebk_cext.topology cimport is_simple, is_tip, may_flip
from ebk_cext.words cimport count_ones, leading_zeros, load_big_endian, lowest_one

include "doubt_model.pxi"
include "doubt_runs.pxi"


def cheapest_shades(shades, flip_costs, int levels, int sweeps):
    if levels not in (2, 4) or shades.shape != flip_costs.shape:
        raise ValueError("there must be 2 or 4 levels, and a flip_costs for each pixel")
    original = np.pad(pack_planes(shades, levels // 2), ((0, 0), (MARGIN_ROWS,) * 2, (MARGIN_BYTES,) * 2))
    chosen = original.copy()
    cdef const uint8_t[:, ::1] shade_rows = np.ascontiguousarray(shades)
    cdef const int8_t[:, ::1] cost_rows = np.ascontiguousarray(flip_costs)
    cdef uint8_t[:, :, ::1] before = original, bits = chosen, movable = np.zeros_like(original)
    cdef Plane plane
    cdef Py_ssize_t number
    plane.height, plane.width, plane.stride = shade_rows.shape[0], shade_rows.shape[1], bits.shape[2]
    plane.flip_costs, plane.strokes = &cost_rows[0, 0], NULL
    with nogil:
        mark_movable(shade_rows, cost_rows, levels, movable)
        for number in range(bits.shape[0]):
            plane.bits = &bits[number, MARGIN_ROWS, MARGIN_BYTES]
            plane.original = &before[number, MARGIN_ROWS, MARGIN_BYTES]
            plane.movable = &movable[number, MARGIN_ROWS, MARGIN_BYTES]
            fix_fine_detail(&plane)
            for _ in range(sweeps):
                learn_costs(plane.bits, plane.stride, plane.width, plane.height, plane.costs)
                sweep(&plane)
            plane.strokes = plane.bits
    return unpack_planes(chosen[:, MARGIN_ROWS:-MARGIN_ROWS, MARGIN_BYTES:-MARGIN_BYTES].copy(), plane.width)


cdef void mark_movable(
    const uint8_t[:, ::1] shades, const int8_t[:, ::1] flip_costs, int levels, uint8_t[:, :, ::1] movable
) noexcept nogil:
    """Pixels on the array's edge stay, since their surroundings are unknown."""
    cdef Py_ssize_t width = shades.shape[1], x, y
    cdef uint64_t eight
    cdef int darker
    for y in range(1, shades.shape[0] - 1):
        x = 1
        while x < width - 1:
            if not flip_costs[y, x]:
                eight = load_big_endian(<const uint8_t*>&flip_costs[y, x]) if x + 8 <= width else 1ULL << 48
                x += leading_zeros(eight) >> 3 if eight else 8
                continue
            # Of the two shades between which the pixel may choose.
            darker = shades[y, x] + (flip_costs[y, x] > 0)
            if 0 < darker < levels:
                movable[<int>(darker != levels // 2), MARGIN_ROWS + y, MARGIN_BYTES + (x >> 3)] |= 0x80 >> (x & 7)
            x += 1


cdef void fix_fine_detail(Plane* plane) noexcept nogil:
    """Decided on the page as it came, since a flip beside a hairline could make it look thick."""
    cdef Py_ssize_t word, y
    cdef uint64_t waiting
    cdef Spot spot
    for y in range(plane.height):
        for word in range((plane.width + 63) // 64):
            waiting = load_big_endian(plane.movable + y * plane.stride + 8 * word)
            while waiting:
                spot = Spot(64 * word + 63 - lowest_one(waiting), y)
                waiting &= waiting - 1
                if not within_stroke(plane, spot):
                    if is_fine_detail(shape_at(plane, patch_at(plane.bits, plane.stride, spot.x, y), spot)):
                        toggle(plane.movable, plane.stride, spot)


cdef inline uint64_t in_short_runs(uint64_t patch, int step) noexcept nogil:
    """The set pixels that are not one of three in a line, `step` bits apart."""
    cdef uint64_t middles = patch & patch << step & patch >> step
    return patch & ~(middles | middles << step | middles >> step)


cdef inline bint is_fine_detail(uint64_t shape) noexcept nogil:
    """Whether the centre ends a line of ink or paper, or lies in one at most two pixels wide and at least two long."""
    cdef bint is_ink = pixel_of(shape, 0, 0)
    cdef uint64_t alike = shape if is_ink else ~shape
    cdef uint64_t level = in_short_runs(alike, PATCH_ROW), upright = in_short_runs(alike, 1)
    if pixel_of(level & (level << 1 | level >> 1) | upright & (upright << PATCH_ROW | upright >> PATCH_ROW), 0, 0):
        return True
    return is_simple(ring_of(shape)) and is_tip(ring_of(shape), is_ink)
