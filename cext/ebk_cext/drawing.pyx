"""Integer kernels that draw a page: resampling, the Gaussian, and laying ink on paper."""

import numpy as np

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    # Resampling weights sum to 1 << WEIGHT_BITS; between the two passes, samples keep SPARE_BITS of fraction.
    WEIGHT_BITS = 14
    SPARE_BITS = 6
    # So many pixels of a row are passed over at once where the source is blank paper.
    STRETCH = 128


def resample(
    const uint8_t[:, :, ::1] source,
    const int32_t[::1] first_column,
    const int16_t[:, ::1] column_weights,
    const int32_t[::1] first_row,
    const int16_t[:, ::1] row_weights,
):
    """Each output row and column is a weighted sum of the source's, starting at its `first`."""
    cdef Py_ssize_t width = first_column.shape[0], height = first_row.shape[0], channels = source.shape[2]
    _check_taps(first_column, column_weights, source.shape[1])
    _check_taps(first_row, row_weights, source.shape[0])
    result = np.empty((height, width, channels), np.uint8)
    if not result.size:
        return result
    cdef uint8_t[:, :, ::1] target = result
    cdef Py_ssize_t taps = row_weights.shape[1], length = width * channels, y, tap, row
    # A ring of source rows already brought to the output's width.
    cdef int16_t[:, ::1] ring = np.empty((taps, length), np.int16)
    cdef int32_t[::1] held = np.full(taps, -1, np.int32)
    cdef int32_t[::1] sums = np.empty(length, np.int32)
    with nogil:
        for y in range(height):
            for tap in range(taps):
                row = first_row[y] + tap
                if held[row % taps] != row:
                    held[row % taps] = row
                    _widen_row(&source[row, 0, 0], &ring[row % taps, 0], width, channels,
                               &first_column[0], &column_weights[0, 0], column_weights.shape[1])
            row = first_row[y]
            if taps == 4:
                _mix_four(&ring[row % 4, 0], &ring[(row + 1) % 4, 0], &ring[(row + 2) % 4, 0],
                          &ring[(row + 3) % 4, 0], &row_weights[y, 0], &target[y, 0, 0], length)
                continue
            memset(&sums[0], 0, length * sizeof(int32_t))
            for tap in range(taps):
                _add_row(&sums[0], &ring[(row + tap) % taps, 0], row_weights[y, tap], length)
            _store_row(&sums[0], &target[y, 0, 0], length)
    return result


cdef _check_taps(const int32_t[::1] first, const int16_t[:, ::1] weights, Py_ssize_t limit):
    starts = np.asarray(first)
    if weights.shape[0] != first.shape[0] or weights.shape[1] < 1:
        raise ValueError("one row of weights is needed for each output sample")
    if starts.size and (starts.min() < 0 or starts.max() + weights.shape[1] > limit):
        raise ValueError("the taps reach outside the source")


cdef void _widen_row(const uint8_t* source, int16_t* target, Py_ssize_t width, Py_ssize_t channels,
                     const int32_t* first, const int16_t* weights, Py_ssize_t taps) noexcept nogil:
    cdef Py_ssize_t start = 0, count, i
    while start < width:
        count = min(STRETCH, width - start)
        if _is_white(source + first[start] * channels, (first[start + count - 1] + taps - first[start]) * channels):
            for i in range(count * channels):
                target[i] = 255 << SPARE_BITS
        # Constants let the compiler unroll the two cases of enlarging.
        elif taps == 4 and channels == 3:
            _resample_row(source, target, count, 3, first + start, weights, 4)
        elif taps == 4 and channels == 1:
            _resample_row(source, target, count, 1, first + start, weights, 4)
        else:
            _resample_row(source, target, count, channels, first + start, weights, taps)
        start, target, weights = start + count, target + count * channels, weights + count * taps


cdef inline bint _is_white(const uint8_t* samples, Py_ssize_t length) noexcept nogil:
    cdef uint8_t common = 255
    cdef Py_ssize_t x
    for x in range(length):
        common &= samples[x]
    return length > 0 and common == 255


cdef inline void _resample_row(const uint8_t* source, int16_t* target, Py_ssize_t width, Py_ssize_t channels,
                               const int32_t* first, const int16_t* weights, Py_ssize_t taps) noexcept nogil:
    cdef Py_ssize_t x, tap, channel
    cdef int32_t total
    cdef const uint8_t* at
    for x in range(width):
        at = source + first[x] * channels
        for channel in range(channels):
            total = 1 << (WEIGHT_BITS - SPARE_BITS - 1)
            for tap in range(taps):
                total += at[tap * channels + channel] * weights[tap]
            target[x * channels + channel] = <int16_t>(total >> (WEIGHT_BITS - SPARE_BITS))
        weights += taps


cdef inline int16_t _high_half(int16_t sample, int16_t weight) noexcept nogil:
    # One SIMD instruction on every platform, and what keeps the common case in 16 bits.
    return <int16_t>((<int32_t>sample * weight) >> 16)


cdef void _mix_four(const int16_t* a, const int16_t* b, const int16_t* c, const int16_t* d,
                    const int16_t* weights, uint8_t* target, Py_ssize_t length) noexcept nogil:
    cdef int16_t wa = weights[0], wb = weights[1], wc = weights[2], wd = weights[3], total
    cdef Py_ssize_t i
    for i in range(length):
        total = <int16_t>(_high_half(a[i], wa) + _high_half(b[i], wb) + _high_half(c[i], wc) + _high_half(d[i], wd))
        # Eight rounds to the nearest; two more make up for the four truncations.
        total = <int16_t>(total + 10) >> (WEIGHT_BITS + SPARE_BITS - 16)
        total = 0 if total < 0 else total
        total = 255 if total > 255 else total
        target[i] = <uint8_t>total


cdef void _add_row(int32_t* sums, const int16_t* row, int16_t weight, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        sums[i] += <int32_t>row[i] * weight


cdef void _store_row(const int32_t* sums, uint8_t* target, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t value
    for i in range(length):
        value = (sums[i] + (1 << (WEIGHT_BITS + SPARE_BITS - 1))) >> (WEIGHT_BITS + SPARE_BITS)
        target[i] = <uint8_t>(0 if value < 0 else 255 if value > 255 else value)


def look_up(const uint8_t[:, :] indices, const uint8_t[::1] table):
    """`table[indices]`, for a table of 256 bytes."""
    if table.shape[0] != 256:
        raise ValueError("the table needs 256 entries")
    result = np.empty((indices.shape[0], indices.shape[1]), np.uint8)
    if not result.size:
        return result
    if indices.strides[1] != 1:
        indices = np.ascontiguousarray(indices)
    cdef uint8_t[:, ::1] target = result
    cdef Py_ssize_t y
    with nogil:
        for y in range(indices.shape[0]):
            _look_up_row(&indices[y, 0], &table[0], &target[y, 0], indices.shape[1])
    return result


def apply_curves(uint8_t[:, :, ::1] page, const uint8_t[:, ::1] curves):
    """In place, with a table for each channel. White must stay white, so that blank paper can be passed over."""
    cdef Py_ssize_t channels = page.shape[2], y, start, x, channel
    if (curves.shape[0], curves.shape[1]) != (channels, 256) or np.min(curves[:, 255]) < 255:
        raise ValueError("each channel needs a table of 256 entries that ends in white")
    cdef uint8_t* row
    with nogil:
        for y in range(page.shape[0]):
            for start in range((page.shape[1] + 15) // 16):
                row = &page[y, 16 * start, 0]
                if 16 * start + 16 <= page.shape[1] and _is_white(row, 16 * channels):
                    continue
                for x in range(min(16, page.shape[1] - 16 * start)):
                    for channel in range(channels):
                        row[x * channels + channel] = curves[channel, row[x * channels + channel]]


cdef inline uint8_t _bits_in(const uint8_t* row, Py_ssize_t length) noexcept nogil:
    cdef uint8_t seen = 0
    cdef Py_ssize_t x
    for x in range(length):
        seen |= row[x]
    return seen


cdef void _look_up_row(const uint8_t* row, const uint8_t* table, uint8_t* target, Py_ssize_t length) noexcept nogil:
    cdef uint8_t seen = _bits_in(row, length), zero = table[0], one = table[1]
    cdef Py_ssize_t start, x
    if seen <= 1:
        for x in range(length):
            target[x] = zero ^ ((zero ^ one) & <uint8_t>-row[x])
        return
    for start in range(0, length, 16):
        if start + 16 <= length and _is_blank(row + start):
            memset(target + start, zero, 16)
            continue
        for x in range(start, min(start + 16, length)):
            target[x] = table[row[x]]


def blur(const uint8_t[:, ::1] source, const uint16_t[::1] weights):
    """Convolves columns, then rows, with `weights`, which sum to 256. Edge pixels repeat outwards."""
    cdef Py_ssize_t height = source.shape[0], width = source.shape[1], taps = weights.shape[0]
    cdef Py_ssize_t radius = taps // 2, y, x, tap, row
    if taps % 2 == 0 or np.sum(weights) != 256:
        raise ValueError("an odd number of weights that sum to 256 is needed")
    result = np.zeros((height, width), np.uint8)
    if not result.size:
        return result
    cdef uint8_t[:, ::1] target = result
    cdef uint8_t[::1] inked = np.empty(height, np.uint8)
    cdef uint8_t[::1] padded = np.empty(width + 2 * radius, np.uint8)
    cdef uint16_t[::1] sums = np.empty(width, np.uint16)
    cdef bint blank
    with nogil:
        for y in range(height):
            inked[y] = _bits_in(&source[y, 0], width)
        for y in range(height):
            blank = True
            memset(&sums[0], 0, width * sizeof(uint16_t))
            for tap in range(taps):
                row = min(max(y + tap - radius, 0), height - 1)
                if inked[row]:
                    blank = False
                    _add_bytes(&sums[0], &source[row, 0], weights[tap], width)
            if blank:
                continue
            _round_to_bytes(&sums[0], &padded[radius], width)
            for x in range(radius):
                padded[x] = padded[radius]
                padded[radius + width + x] = padded[radius + width - 1]
            memset(&sums[0], 0, width * sizeof(uint16_t))
            for tap in range(taps):
                _add_bytes(&sums[0], &padded[tap], weights[tap], width)
            _round_to_bytes(&sums[0], &target[y, 0], width)
    return result


cdef void _add_bytes(uint16_t* sums, const uint8_t* row, uint16_t weight, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(length):
        sums[x] += <uint16_t>(row[x] * weight)


cdef void _round_to_bytes(const uint16_t* sums, uint8_t* target, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(length):
        target[x] = <uint8_t>(<uint16_t>(sums[x] + 128) >> 8)


cdef inline uint8_t _mixed(uint8_t under, uint8_t over, uint8_t alpha) noexcept nogil:
    # The rounded division by 255, in 16 bits so that it vectorises.
    cdef uint16_t total = <uint16_t>(under * <uint8_t>(255 - alpha) + over * alpha + 128)
    return <uint16_t>(total + (total >> 8)) >> 8


cdef inline bint _is_blank(const uint8_t* sixteen) noexcept nogil:
    cdef uint64_t words[2]
    memcpy(words, sixteen, 16)
    return not (words[0] | words[1])


cdef void _blend_grey(uint8_t* page, uint8_t grey, const uint8_t* coverage, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(width):
        page[x] = _mixed(page[x], grey, coverage[x])


cdef void _blend_sixteen(uint8_t* page, const uint8_t* colour, const uint8_t* coverage) noexcept nogil:
    cdef uint8_t alphas[48]
    cdef uint8_t mixed[48]
    cdef int i
    for i in range(16):
        alphas[3 * i] = alphas[3 * i + 1] = alphas[3 * i + 2] = coverage[i]
    for i in range(48):
        mixed[i] = _mixed(page[i], colour[i], alphas[i])
    memcpy(page, mixed, 48)


def blend(uint8_t[:, :, :] page, const uint8_t[:, :, :] colour, const uint8_t[:, :] coverage):
    """Lays `colour` over `page`, in place, as far as `coverage` says. Any of them may be a view or a broadcast."""
    cdef Py_ssize_t height = page.shape[0], width = page.shape[1], channels = page.shape[2], y, x, start, channel
    if (coverage.shape[0], coverage.shape[1]) != (height, width):
        raise ValueError("the coverage must have the page's size")
    if (colour.shape[0], colour.shape[1], colour.shape[2]) != (height, width, channels):
        raise ValueError("the colour must have the page's shape")
    cdef uint8_t alpha
    cdef bint packed = coverage.strides[1] == 1
    cdef bint rows_packed = packed and page.strides[1] == channels and (channels == 1 or page.strides[2] == 1)
    cdef bint one_grey = rows_packed and channels == 1 and colour.strides[1] == 0
    cdef bint colours = rows_packed and channels == 3 and colour.strides[1] == 3 and colour.strides[2] == 1
    with nogil:
        for y in range(height):
            if one_grey:
                _blend_grey(&page[y, 0, 0], colour[y, 0, 0], &coverage[y, 0], width)
                continue
            for start in range(0, width, 16):
                if packed and start + 16 <= width:
                    if _is_blank(&coverage[y, start]):
                        continue
                    if colours:
                        _blend_sixteen(&page[y, start, 0], &colour[y, start, 0], &coverage[y, start])
                        continue
                for x in range(start, min(start + 16, width)):
                    alpha = coverage[y, x]
                    if alpha:
                        for channel in range(channels):
                            page[y, x, channel] = _mixed(page[y, x, channel], colour[y, x, channel], alpha)
