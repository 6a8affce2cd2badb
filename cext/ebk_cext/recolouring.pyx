"""Applies a costly change of colours once to each distinct colour of an image. A scan has few, for its pixels."""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport calloc, free

cdef enum:
    COLOURS = 1 << 24


def recoloured(const uint8_t[:, :, ::1] pixels, change):
    """`change` takes and gives an RGB image, and must treat each pixel alone."""
    if pixels.shape[2] != 3 or not pixels.size:
        raise ValueError("there must be pixels of 3 channels")
    cdef Py_ssize_t count = pixels.shape[0] * pixels.shape[1], distinct, i
    result = np.empty((pixels.shape[0], pixels.shape[1], 3), np.uint8)
    cdef uint8_t[:, :, ::1] target = result
    cdef const uint8_t[:, :, ::1] changed
    # Only the parts of it that the image's colours touch take memory.
    cdef uint32_t* table = <uint32_t*>calloc(COLOURS, sizeof(uint32_t))
    if table == NULL:
        raise MemoryError()
    try:
        # The result has room for the list, and is not needed yet.
        with nogil:
            distinct = list_colours(&pixels[0, 0, 0], count, table, &target[0, 0, 0])
        changed = np.ascontiguousarray(change(result.reshape(1, -1, 3)[:, :distinct].copy()))
        if changed.shape[0] != 1 or changed.shape[1] != distinct or changed.shape[2] != 3:
            raise ValueError("the change must give a colour for each colour")
        with nogil:
            for i in range(distinct):
                table[place_of(&target[0, 0, 0] + 3 * i)] = colour_at(&changed[0, i, 0])
            look_up(&pixels[0, 0, 0], count, table, &target[0, 0, 0])
    finally:
        free(table)
    return result


cdef inline uint32_t colour_at(const uint8_t* pixel) noexcept nogil:
    return pixel[0] | pixel[1] << 8 | pixel[2] << 16


cdef inline uint32_t place_of(const uint8_t* pixel) noexcept nogil:
    """The shades of one hue lie side by side, so a scan's colours fill few pages of memory."""
    cdef uint8_t green = pixel[1], redder = pixel[0] - green, bluer = pixel[2] - green
    return green | redder << 8 | bluer << 16


cdef inline void store(uint32_t colour, uint8_t* pixel) noexcept nogil:
    pixel[0], pixel[1], pixel[2] = colour & 255, colour >> 8 & 255, colour >> 16


cdef Py_ssize_t list_colours(const uint8_t* pixels, Py_ssize_t count, uint32_t* seen, uint8_t* colours) noexcept nogil:
    cdef Py_ssize_t i, distinct = 0
    cdef uint32_t place
    for i in range(count):
        place = place_of(pixels + 3 * i)
        if not seen[place]:
            seen[place] = 1
            store(colour_at(pixels + 3 * i), colours + 3 * distinct)
            distinct += 1
    return distinct


cdef void look_up(const uint8_t* pixels, Py_ssize_t count, const uint32_t* table, uint8_t* target) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        store(table[place_of(pixels + 3 * i)], target + 3 * i)
