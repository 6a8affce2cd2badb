"""Quantises a plane for JPEG. Each block has its own price of a bit, so bytes go where they are wanted."""

import numpy as np

from libc.math cimport fabsf, floorf
from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memset

cdef enum:
    # Each pass lets the pixels that are white or black run further past that.
    CLIPPING_PASSES = 3
    LARGEST_LEVEL = 1023
    FLAT_RUN = 32

cdef float BASIS[8][8]
cdef float INVERSE[8][8]
cdef int ORDER[64]
# About what a Huffman-coded level costs: for the zeros before it, and for its own binary digits.
cdef float RUN_BITS[64]
cdef float SIZE_BITS[12]
cdef uint8_t DIGITS[2 * LARGEST_LEVEL + 2]
# Empty blocks run together, so the first level of a block costs its end mark as well.
cdef float END_BITS = 1.5
# Streaks in a smooth field show sooner than their squared error says.
cdef float MEAN_PRICE = 0.5
# A pale mark is seen where nothing stronger is near. So where a block spans few steps, its bits are cheaper.
cdef float CALM = 1.5, CALM_PRICE = 0.35

ZIGZAG = tuple(sorted(range(64), key=lambda i: (i // 8 + i % 8, i // 8 if (i // 8 + i % 8) % 2 else i % 8)))


def _fill_tables():
    u, x = np.mgrid[:8, :8]
    basis = np.where(u, 0.5, 0.125**0.5) * np.cos((2 * x + 1) * u * np.pi / 16)
    for i in range(64):
        BASIS[i // 8][i % 8] = INVERSE[i % 8][i // 8] = basis.flat[i]
        ORDER[i] = ZIGZAG[i]
        RUN_BITS[i] = 1.7 * np.log2(1 + i) + 0.06 * i
    for i in range(12):
        SIZE_BITS[i] = 1.5 + 1.7 * i
    for level in range(2 * LARGEST_LEVEL + 2):
        DIGITS[level] = int(level).bit_length()


_fill_tables()


def quantised(const uint8_t[:, ::1] plane, const float[::1] steps, const float[:, ::1] prices, int side=1):
    """The levels of each block in zigzag order, as rows x columns x 64.

    `steps` is the quantisation table in that order. `prices` has for each block the squared error that a bit is worth.
    Its sides are multiples of `side`, the side of the squares in which blocks are coded.
    """
    cdef Py_ssize_t height = plane.shape[0], width = plane.shape[1], rows = prices.shape[0], columns = prices.shape[1]
    if steps.shape[0] != 64 or not np.all(np.asarray(steps) >= 1):
        raise ValueError("a quantisation table has 64 steps of at least 1")
    if not (height and width and side > 0) or rows % side or columns % side or 8 * rows < height or 8 * columns < width:
        raise ValueError("the prices must cover the plane in whole squares of blocks")
    result = np.zeros((rows, columns, 64), np.int16)
    cdef int16_t[:, :, ::1] levels = result
    cdef float block[8][8]
    cdef Py_ssize_t square, within, row, column, x, y
    cdef const uint8_t* line
    cdef int mean = 0
    with nogil:
        for square in range(rows * columns // (side * side)):
            for within in range(side * side):
                row = square // (columns // side) * side + within // side
                column = square % (columns // side) * side + within % side
                if 8 * row < height and 8 * column < width:
                    for y in range(8):
                        line = &plane[min(8 * row + y, height - 1), 0]
                        if 8 * column + 8 <= width:
                            for x in range(8):
                                block[y][x] = line[8 * column + x] - 128
                        else:
                            for x in range(8):
                                block[y][x] = line[min(8 * column + x, width - 1)] - 128
                    mean = quantise(block, &steps[0], prices[row, column], mean, &levels[row, column, 0])
                levels[row, column, 0] = mean
    return result


cdef int quantise(float[8][8] block, const float* steps, float price, int before, int16_t* levels) noexcept nogil:
    """Returns the level of the mean. A decoder clips, so ringing beyond white and black is free."""
    cdef float half[8][8]
    cdef float spectrum[8][8]
    cdef float wanted[8][8]
    cdef float* pixels = &block[0][0]
    cdef float* target = &wanted[0][0]
    cdef float* values = &spectrum[0][0]
    cdef float darkest = 127, lightest = -128
    cdef int whites = 0, blacks = 0, mean = before, passes, turn, i
    for i in range(64):
        whites += pixels[i] >= 127
        blacks += pixels[i] <= -128
        target[i] = pixels[i]
        darkest, lightest = min(darkest, pixels[i]), max(lightest, pixels[i])
    if whites == 64:
        return max(before, -<int>floorf(-8 * 127 / steps[0]))
    if darkest == lightest:
        # The error would run on through the flat blocks that follow.
        return chosen_mean(8 * pixels[0], steps[0], price / FLAT_RUN, before)
    if darkest + CALM * steps[1] > lightest:
        price *= CALM_PRICE
    passes = CLIPPING_PASSES if whites + blacks > 8 else 1
    for turn in range(passes):
        if turn:
            for i in range(64):
                values[ORDER[i]] = levels[i] * steps[i]
            values[0] = mean * steps[0]
            multiply(INVERSE, spectrum, half)
            multiply(half, BASIS, spectrum)
            for i in range(64):
                if pixels[i] >= 127:
                    target[i] = max(pixels[i], 2 * values[i] - 127)
                elif pixels[i] <= -128:
                    target[i] = min(pixels[i], 2 * values[i] + 128)
        multiply(BASIS, wanted, half)
        multiply(half, INVERSE, spectrum)
        mean = chosen_mean(values[0], steps[0], price, before)
        choose(values, steps, price, levels)
    return mean


cdef inline void multiply(const float[8][8] left, const float[8][8] right, float[8][8] product) noexcept nogil:
    cdef int row, column, k
    cdef float sums[8]
    for row in range(8):
        for column in range(8):
            sums[column] = 0
        for k in range(8):
            for column in range(8):
                sums[column] += left[row][k] * right[k][column]
        for column in range(8):
            product[row][column] = sums[column]


cdef inline int chosen_mean(float value, float step, float price, int before) noexcept nogil:
    """It is coded as the change from the block before."""
    cdef int nearest = max(-LARGEST_LEVEL, min(LARGEST_LEVEL, <int>floorf(value / step + <float>0.5)))
    cdef int digits = DIGITS[abs(nearest - before)]
    cdef float saved = MEAN_PRICE * price * (0.5 + 1.5 * digits)
    return before if (value - before * step) ** 2 - (value - nearest * step) ** 2 < saved else nearest


cdef inline void choose(const float* values, const float* steps, float price, int16_t* levels) noexcept nogil:
    """The cheapest path through the coefficients that could be kept."""
    cdef int places[64]
    cdef int sizes[64]
    cdef int previous[64]
    # Of the best path that ends with each, against keeping none.
    cdef float costs[64]
    cdef int count = 1, last = 0, level, n, i
    cdef float size, step, own, lower, cost
    places[0], costs[0] = 0, price * END_BITS
    for i in range(1, 64):
        size, step = fabsf(values[ORDER[i]]), steps[i]
        if 2 * size <= step:
            continue
        level = min(LARGEST_LEVEL, <int>(size / step + <float>0.5))
        own = (size - level * step) ** 2 + price * SIZE_BITS[DIGITS[level]]
        lower = (size - (level - 1) * step) ** 2 + price * SIZE_BITS[DIGITS[level - 1]]
        if level > 1 and lower < own:
            level, own = level - 1, lower
        places[count], sizes[count], previous[count] = i, level, 0
        costs[count] = costs[0] + price * RUN_BITS[i - 1]
        for n in range(1, count):
            cost = costs[n] + price * RUN_BITS[i - places[n] - 1]
            if cost < costs[count]:
                costs[count], previous[count] = cost, n
        costs[count] += own - size * size
        if costs[count] < (costs[last] if last else 0):
            last = count
        count += 1
    memset(levels, 0, 64 * sizeof(int16_t))
    while last:
        i = places[last]
        levels[i] = sizes[last] if values[ORDER[i]] > 0 else -sizes[last]
        last = previous[last]
