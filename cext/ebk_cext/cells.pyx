"""Sums, means and maxima of a page's pixels over the cells of a coarse grid."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    # Up to here, multiplying by a reciprocal of 55 bits divides exactly.
    LARGEST_CELL = 2048


def weighted_sums(const uint8_t[:, :, ::1] pixels, const uint8_t[:, ::1] weights, Py_ssize_t columns, Py_ssize_t rows):
    """For each cell: the sums of weight x sample for each channel, of the weights, and of their squares.

    A weight of 255 counts as 1. A pixel belongs to the cell that holds its centre.
    """
    cdef Py_ssize_t height = pixels.shape[0], width = pixels.shape[1], channels = pixels.shape[2], y
    if (height, width) != (weights.shape[0], weights.shape[1]) or channels not in (1, 3):
        raise ValueError("there must be one weight for each pixel, and 1 or 3 channels")
    if not (0 < columns <= width and 0 < rows <= height):
        raise ValueError("the grid must be no finer than the pixels")
    cdef const int32_t[::1] ends = np.cumsum(
        np.bincount((2 * np.arange(width) + 1) * columns // (2 * width)), dtype=np.int32
    )
    totals = np.zeros((rows, columns, channels + 2), np.float32)
    cdef float[:, :, ::1] sums = totals
    cdef float* cells
    with nogil:
        for y in range(height):
            cells = &sums[(2 * y + 1) * rows // (2 * height), 0, 0]
            if channels == 3:
                add_row(&pixels[y, 0, 0], &weights[y, 0], &ends[0], columns, 3, cells)
            else:
                add_row(&pixels[y, 0, 0], &weights[y, 0], &ends[0], columns, 1, cells)
    totals /= np.array([255] * (channels + 1) + [255 * 255], np.float32)
    return totals[..., :channels], totals[..., channels], totals[..., channels + 1]


cdef inline void add_row(
    const uint8_t* pixels, const uint8_t* weights, const int32_t* ends, Py_ssize_t columns, int channels, float* cells
) noexcept nogil:
    cdef Py_ssize_t column, x, start = 0
    cdef uint64_t first, second, third, total, squares
    cdef uint32_t weight
    for column in range(columns):
        first = second = third = total = squares = 0
        for x in range(start, ends[column]):
            weight = weights[x]
            if weight:
                first += weight * pixels[channels * x]
                if channels == 3:
                    second += weight * pixels[3 * x + 1]
                    third += weight * pixels[3 * x + 2]
                total += weight
                squares += weight * weight
        if total:
            cells[0] += <long long>first
            if channels == 3:
                cells[1] += <long long>second
                cells[2] += <long long>third
            cells[channels] += <long long>total
            cells[channels + 1] += <long long>squares
        start = ends[column]
        cells += channels + 2


def means(pixels, Py_ssize_t cell):
    """The rounded mean of each square of `cell` pixels. The last row and column are drawn out to fill theirs."""
    if not 0 < cell <= LARGEST_CELL or not pixels.size:
        raise ValueError(f"there must be pixels, and a cell has 1 to {LARGEST_CELL} of them a side")
    cdef Py_ssize_t height = pixels.shape[0], width = pixels.shape[1], length = pixels.size // height, y, row, x
    cdef Py_ssize_t channels = length // width, columns = (width + cell - 1) // cell
    rows = pixels.reshape(height, length)
    cdef const uint8_t[:, :] source = rows if rows.strides[1] == 1 else np.ascontiguousarray(rows)
    result = np.empty(((height + cell - 1) // cell, columns, *pixels.shape[2:]), np.uint8)
    cdef uint8_t[:, ::1] target = result.reshape(len(result), -1)
    cdef uint32_t[::1] down = np.empty(columns * cell * channels, np.uint32)
    with nogil:
        for row in range(target.shape[0]):
            memset(&down[0], 0, 4 * length)
            for y in range(row * cell, (row + 1) * cell - 1, 2):
                add_two_rows(&down[0], &source[min(y, height - 1), 0], &source[min(y + 1, height - 1), 0], length)
            if cell & 1:
                add_one_row(&down[0], &source[min((row + 1) * cell, height) - 1, 0], length)
            for x in range(length, down.shape[0]):
                down[x] = down[x - channels]
            store_means(&down[0], &target[row, 0], columns, cell, channels)
    return result


cdef void add_two_rows(uint32_t* sums, const uint8_t* first, const uint8_t* second, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(length):
        sums[x] += <uint16_t>(first[x] + second[x])


cdef void add_one_row(uint32_t* sums, const uint8_t* row, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(length):
        sums[x] += row[x]


cdef void store_means(
    const uint32_t* down, uint8_t* target, Py_ssize_t columns, Py_ssize_t cell, Py_ssize_t channels
) noexcept nogil:
    """The small cells, which have the most sums, get loops that the compiler unrolls."""
    if cell == 2:
        store_row(down, target, columns, 2, channels)
    elif cell == 3:
        store_row(down, target, columns, 3, channels)
    elif cell == 4:
        store_row(down, target, columns, 4, channels)
    else:
        store_row(down, target, columns, cell, channels)


cdef inline void store_row(
    const uint32_t* down, uint8_t* target, Py_ssize_t columns, Py_ssize_t cell, Py_ssize_t channels
) noexcept nogil:
    cdef Py_ssize_t column, channel, x
    cdef uint64_t total, reciprocal = ((1ULL << 55) + cell * cell - 1) // (cell * cell)
    for channel in range(channels):
        for column in range(columns):
            total = cell * cell // 2
            for x in range(cell):
                total += down[(column * cell + x) * channels + channel]
            target[column * channels + channel] = total * reciprocal >> 55


def cell_maxima(const uint8_t[:, :] values, Py_ssize_t across, Py_ssize_t down=0):
    """The greatest value in each cell, which is square unless it has another side `down`."""
    down = down or across
    if min(across, down, values.shape[0], values.shape[1]) < 1:
        raise ValueError("there must be values, and a cell has at least one a side")
    if values.strides[1] != 1:
        values = np.ascontiguousarray(values)
    cdef Py_ssize_t height = values.shape[0], width = values.shape[1], row, y
    result = np.empty(((height + down - 1) // down, (width + across - 1) // across), np.uint8)
    cdef uint8_t[:, ::1] target = result
    cdef uint8_t[::1] peaks = np.zeros(target.shape[1] * across, np.uint8)
    with nogil:
        for row in range(target.shape[0]):
            memcpy(&peaks[0], &values[row * down, 0], width)
            for y in range(row * down + 1, min((row + 1) * down, height)):
                raise_row(&peaks[0], &values[y, 0], width)
            if across == 2:
                store_maxima(&peaks[0], &target[row, 0], target.shape[1], 2)
            elif across == 4:
                store_maxima(&peaks[0], &target[row, 0], target.shape[1], 4)
            else:
                store_maxima(&peaks[0], &target[row, 0], target.shape[1], across)
    return result


cdef inline void raise_row(uint8_t* peaks, const uint8_t* row, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(length):
        peaks[x] = max(peaks[x], row[x])


cdef inline void store_maxima(
    const uint8_t* peaks, uint8_t* target, Py_ssize_t columns, Py_ssize_t cell
) noexcept nogil:
    cdef Py_ssize_t column, x
    cdef uint8_t peak
    for column in range(columns):
        peak = 0
        for x in range(cell):
            peak = max(peak, peaks[column * cell + x])
        target[column] = peak


def repeated(const uint8_t[:, :] cells, Py_ssize_t cell, Py_ssize_t width, Py_ssize_t height):
    """Each value over a square of `cell` pixels, cut to a size."""
    if not (cell > 0 and 0 < width <= cell * cells.shape[1] and 0 < height <= cell * cells.shape[0]):
        raise ValueError("the cells must cover the size")
    result = np.empty((height, width), np.uint8)
    cdef uint8_t[:, ::1] target = result
    # With room for a last word.
    cdef uint8_t[::1] row = np.empty(width + cell + 8, np.uint8)
    cdef Py_ssize_t y, column, x
    cdef uint64_t word
    with nogil:
        for y in range(height):
            if not y % cell:
                for column in range((width + cell - 1) // cell):
                    word, x = cells[y // cell, column] * 0x0101010101010101ULL, 0
                    while x < cell:
                        memcpy(&row[column * cell + x], &word, 8)
                        x += 8
            memcpy(&target[y, 0], &row[0], width)
    return result
