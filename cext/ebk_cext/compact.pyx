# cython: wraparound=True
# Pointers are indexed backwards here, which Cython warns of if wraparound is off.
"""The coder of the compact profile, as spec/compact.md defines it. A malformed stream raises ValueError."""

import numpy as np

from libc.math cimport log2
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs, free, realloc
from libc.string cimport memcpy, memset

from ebk_cext.topology cimport is_simple, is_tip, may_flip, ring_at
from ebk_cext.words cimport load_big_endian

include "compact_bits.pxi"
include "compact_model.pxi"
include "compact_choice.pxi"
include "compact_rows.pxi"
include "compact_glyphs.pxi"

WEIGHTS_SHAPE = (SETS, INPUTS)
LEAST_PLACED_AREA = LEAST_AREA


def area_allowed(width, height):
    return MOST_OVERDRAW * max(width * height, OVERDRAW_FLOOR)


cdef class Coder:
    """Decodes `data`, or encodes if there is none. When decoding, the arrays that it is given are filled in."""

    cdef Bits bits
    cdef bytes source

    def __cinit__(self, bytes data=None):
        self.source = data
        self.bits.high = 0xFFFFFFFFU
        if data is not None:
            self.bits.decoding, self.bits.data, self.bits.size = True, <uint8_t*><char*>data, len(data)
            for _ in range(4):
                read_byte(&self.bits)

    def __dealloc__(self):
        if not self.bits.decoding:
            free(self.bits.data)

    cdef check(self):
        if self.bits.failed:
            raise ValueError("it ends too soon") if self.bits.decoding else MemoryError()

    def finish(self):
        if not self.bits.decoding:
            write_byte(&self.bits, (self.bits.low >> 24) + 1)
        self.check()
        if not self.bits.decoding:
            return (<char*>self.bits.data)[: self.bits.position]
        if self.bits.position != self.bits.size + LOOK_AHEAD:
            raise ValueError("it has bytes left over")
        return self.source

    def number(self, int value, int most):
        cdef Numbers numbers
        memset(&numbers, 0, sizeof(numbers))
        value = code_natural(&self.bits, &numbers, value)
        self.check()
        if value > most:
            raise ValueError("a count or size is out of range")
        return value

    def numbers(self, int32_t[::1] values, int least, int most):
        cdef Numbers both[2]
        cdef Py_ssize_t i
        memset(both, 0, sizeof(both))
        for i in range(values.shape[0]):
            values[i] = code_signed(&self.bits, both, values[i])
            self.check()
            if not least <= values[i] <= most:
                raise ValueError("a number is out of range")

    def placements(self, int32_t[:, ::1] placements, const int32_t[:, ::1] glyphs, int coarseness, int64_t area):
        cdef uint8_t[::1] setting = np.zeros(sizeof(Typesetting), np.uint8)
        cdef int32_t[::1] latest = np.full(glyphs.shape[0], -1, np.int32)
        cdef int32_t[::1] earlier = np.empty(placements.shape[0], np.int32)
        cdef bint valid
        if placements.shape[1] != 4 or glyphs.shape[1] != 6:
            raise TypeError("a placement has 4 numbers and a glyph 6")
        with nogil:
            valid = code_placements(
                &self.bits, <Typesetting*>&setting[0], <Placement*>&placements[0, 0], placements.shape[0],
                <const Glyph*>&glyphs[0, 0], glyphs.shape[0], coarseness, area, &latest[0], &earlier[0],
            )
        self.check()
        if not valid:
            raise ValueError("a glyph is unknown or out of place, or there are too many")

    def plane(self, Canvas canvas, int16_t[:, :, ::1] weights, flip_costs=None, int shade_step=1):
        """The canvas' shades become what a decoder gets, and the weights what the model has learned.

        A doubtful pixel moves by `shade_step` shades.
        """
        cdef Model model
        cdef Walk walk
        cdef Doubt doubt
        cdef const int8_t[:, ::1] cost_rows
        cdef const uint8_t[:, ::1] original
        cdef uint8_t[::1] counters = np.zeros(sizeof(Counter) * COUNTERS << SLOT_BITS, np.uint8)
        cdef int16_t[::1] trends = np.zeros(canvas.width + 2 * MARGIN, np.int16)
        cdef Py_ssize_t y, copied = 0
        if weights.shape[0] not in (1, 3, 7) or (weights.shape[1], weights.shape[2]) != WEIGHTS_SHAPE:
            raise TypeError("the weights do not fit the model")
        memset(&model, 0, sizeof(model))
        memset(&walk, 0, sizeof(walk))
        model.levels = weights.shape[0] + 1
        model.depth, model.scale = 1 + (model.levels > 2) + (model.levels > 4), 255 // (model.levels - 1)
        model.stride, model.weights = canvas.pixels.shape[1], &weights[0, 0, 0]
        model.counters, model.trends = <Counter*>&counters[0], &trends[MARGIN]
        walk.bits, walk.model = &self.bits, &model
        if flip_costs is not None:
            if flip_costs.shape != (canvas.height, canvas.width):
                raise TypeError("there must be a flip cost for each pixel")
            if shade_step not in (1, model.levels - 1):
                raise ValueError("a pixel moves by one shade, or between paper and full ink")
            cost_rows, original = np.ascontiguousarray(flip_costs), canvas.shades.copy()
            doubt = Doubt(&cost_rows[0, 0], &original[0, 0], canvas.width, canvas.height, shade_step)
            walk.doubt = &doubt
        with nogil:
            for y in range(canvas.height):
                while copied < canvas.copies.shape[0] and canvas.copies[copied, 1] <= y + 2:
                    copy_mark(
                        &canvas.hints[MARGIN, MARGIN], &canvas.pixels[MARGIN, MARGIN], &model,
                        canvas.width, canvas.height, <const Copy*>&canvas.copies[copied, 0],
                    )
                    copied += 1
                code_row(&walk, &canvas.pixels[MARGIN + y, MARGIN], &canvas.hints[MARGIN + y, MARGIN], canvas.width, y)
                if self.bits.failed:
                    break
        self.check()


cdef class Canvas:
    """A plane and its prediction, both blank at first."""

    cdef uint8_t[:, ::1] pixels, hints
    cdef Py_ssize_t width, height
    # From the top of the page down.
    cdef int32_t[:, ::1] copies
    cdef readonly object shades

    def __cinit__(self, Py_ssize_t width, Py_ssize_t height):
        if width < 1 or height < 1:
            raise ValueError("a plane has no pixels")
        pixels = np.zeros((height + 2 * MARGIN, width + 2 * MARGIN), np.uint8)
        self.width, self.height = width, height
        self.pixels, self.hints = pixels, np.zeros(pixels.shape, np.uint8)
        self.copies = np.zeros((0, 6), np.int32)
        self.shades = pixels[MARGIN:-MARGIN, MARGIN:-MARGIN]

    def predict(self, const int32_t[:, ::1] placements, const int32_t[:, ::1] glyphs, const uint8_t[::1] greys):
        """The placements must have been through a coder, which checks them."""
        cdef Py_ssize_t i
        table = np.asarray(placements)
        copying = table[table[:, 3] >= 0]
        sizes, sources = np.asarray(glyphs)[copying[:, 0], 1:3] + 1, table[copying[:, 3], 1:3] >> 2
        self.copies = np.hstack([copying[:, 1:3] >> 2, sizes, sources])[np.argsort(copying[:, 2] >> 2, kind="stable")]
        with nogil:
            for i in range(placements.shape[0]):
                paint(
                    &self.hints[MARGIN, MARGIN], self.hints.shape[1], self.width, self.height,
                    &greys[0], <const Glyph*>&glyphs[placements[i, 0], 0], placements[i, 1], placements[i, 2],
                )
