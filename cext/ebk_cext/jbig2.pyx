"""The arithmetic coding of JBIG2 (ITU-T T.88), which is how PDF holds a small bilevel mask."""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp

from ebk_cext.words cimport leading_zeros, load_big_endian

include "mq.pxi"

# The bits of the context of pixel ?: template 0, with its four adaptive pixels at rest.
#
#           15 14 13 12 11
#        10  9  8  7  6  5  4
#      3  2  1  0  ?

cdef enum:
    CONTEXTS = 1 << 16
    # The context in which a row is said to start or stop repeating the one above.
    TYPICAL_CONTEXT = 0x9B25
    # Pixels coded from one load of the rows above: a word, less a byte on either side.
    SPAN = 48
    # Zero bytes on both sides of a row.
    MARGIN = 8


def encode_region(mask):
    if mask.ndim != 2 or not mask.size:
        raise ValueError(f"a region needs rows and columns, not the shape {mask.shape}")
    cdef Py_ssize_t height = mask.shape[0], width = mask.shape[1], y = 0
    cdef const uint8_t[:, ::1] rows = np.ascontiguousarray(
        np.pad(np.packbits(mask, axis=1), ((2, 0), (MARGIN, MARGIN)))
    )
    cdef Estimate[::1] estimates = np.full(CONTEXTS, FIRST_ESTIMATE, np.uint32)
    cdef Py_ssize_t stride = rows.shape[1], row_room = MAX_BYTES_PER_SYMBOL * (width + 1) + FINISH_BYTES
    cdef uint8_t[::1] output = np.zeros(1, np.uint8)
    cdef MqEncoder coder
    cdef bint typical, was_typical = False
    cdef const uint8_t* row
    start_encoder(&coder)
    while y < height:
        output = np.pad(output, (0, len(output) + 2 * row_room))
        coder.output = &output[0]
        with nogil:
            while y < height and coder.last + row_room < output.shape[0]:
                row = &rows[y + 2, MARGIN]
                typical = memcmp(row, row - stride, stride - 2 * MARGIN) == 0
                encode_symbol(&coder, &estimates[TYPICAL_CONTEXT], typical != was_typical)
                if not typical:
                    coder = encode_row(coder, &estimates[0], row, stride, width)
                was_typical = typical
                y += 1
    return finish_encoder(&coder)


# Taking the coder by value lets the compiler keep it in registers.
cdef MqEncoder encode_row(
    MqEncoder coder, Estimate* estimates, const uint8_t* row, Py_ssize_t stride, Py_ssize_t width
) noexcept nogil:
    cdef Py_ssize_t x = 0
    cdef const uint8_t* start
    while x < width:
        start = row + (x >> 3) - 1
        encode_span(
            &coder,
            estimates,
            load_big_endian(start - 2 * stride),
            load_big_endian(start - stride),
            load_big_endian(start),
            min(width - x, SPAN),
        )
        x += SPAN
    return coder


cdef inline void encode_span(
    MqEncoder* coder, Estimate* estimates, uint64_t two_above, uint64_t above, uint64_t current, int left
) noexcept nogil:
    """Codes `left` pixels, the first of which is at bit 55 of each row's word."""
    cdef unsigned context
    cdef int step
    while left:
        context = (two_above >> 42 & 0xF800) | (above >> 48 & 0x7F0) | (current >> 56 & 0xF)
        step = 0
        if context == 0 and not estimates[0] & 1:
            # Most of a page is paper: it is coded in one step, up to where ink enters the context.
            step = leading_zeros(two_above << 10 | above << 11 | current << 8 | 1ULL << 63 >> left)
            step = encode_likely_run(coder, estimates[0], step)
        if step == 0:
            encode_symbol(coder, estimates + context, current >> 55 & 1)
            step = 1
        two_above <<= step
        above <<= step
        current <<= step
        left -= step


include "jbig2_symbols.pxi"
