"""The entropy-coded data of a JPEG scan (ITU-T T.81, annexes F and G), with no successive approximation."""

import numpy as np

from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef enum:
    TABLES = 4
    LONGEST_EMPTY_RUN = 32767
    SIXTEEN_ZEROS = 0xF0


cdef struct Tokens:
    # Each has its table and symbol in the top 10 bits, then 4 for the number of further bits, then 16 for those.
    uint32_t* next
    int64_t* counts


def scan_tokens(const int16_t[:, :] blocks, const uint8_t[::1] components, bint has_means):
    """The tokens, and how often each of the four tables has each symbol.

    A block has the levels of the scan's band, and belongs to a component from 0 to 2. Tables 0 and 1 are for the means
    of the first component and of the others, and 2 and 3 for their other levels.
    """
    cdef Py_ssize_t count = blocks.shape[0], band = blocks.shape[1], block, i, zeros
    if components.shape[0] != count or not 0 < band <= 64 or np.max(components, initial=0) > 2:
        raise ValueError("each block needs 1 to 64 levels, and one of three components")
    # A level takes one token and up to three for its zeros, in place of which a block's end may take one.
    found = np.empty(min(count * band, 4 * np.count_nonzero(blocks)) + 2 * count + 1, np.uint32)
    counts = np.zeros((TABLES, 256), np.int64)
    cdef uint32_t[::1] room = found
    cdef int64_t[:, ::1] tallies = counts
    cdef Tokens tokens = Tokens(&room[0], &tallies[0, 0])
    cdef int before[3]
    cdef int empty = 0, table = 2, level
    before[:] = [0, 0, 0]
    with nogil:
        for block in range(count):
            table, zeros = 2 + (components[block] > 0), 0
            if has_means:
                put_level(&tokens, table - 2, 0, blocks[block, 0] - before[components[block]])
                before[components[block]] = blocks[block, 0]
            for i in range(has_means, band):
                level = blocks[block, i]
                if not level:
                    zeros += 1
                    continue
                empty = put_ends(&tokens, table, empty)
                while zeros > 15:
                    put(&tokens, table, SIXTEEN_ZEROS, 0, 0)
                    zeros -= 16
                put_level(&tokens, table, zeros, level)
                zeros = 0
            empty += zeros > 0
            # Only a progressive scan may join the ends of its blocks.
            if has_means or empty == LONGEST_EMPTY_RUN:
                empty = put_ends(&tokens, table, empty)
        put_ends(&tokens, table, empty)
    return found[: tokens.next - &room[0]], counts


cdef inline int digits(unsigned value) noexcept nogil:
    cdef int count = 0
    while value >> count:
        count += 1
    return count


cdef inline void put(Tokens* tokens, int table, int symbol, int length, int bits) noexcept nogil:
    tokens.counts[256 * table + symbol] += 1
    tokens.next[0] = (256 * table + symbol) << 20 | length << 16 | bits & ((1 << length) - 1)
    tokens.next += 1


cdef inline void put_level(Tokens* tokens, int table, int zeros, int level) noexcept nogil:
    cdef int length = min(15, digits(abs(level)))
    put(tokens, table, zeros << 4 | length, length, level - (level < 0))


cdef inline int put_ends(Tokens* tokens, int table, int count) noexcept nogil:
    if count:
        put(tokens, table, (digits(count) - 1) << 4, digits(count) - 1, count)
    return 0


def packed_tokens(const uint32_t[::1] tokens, const uint16_t[::1] codes, const uint8_t[::1] lengths):
    """`codes` and their `lengths` are those of the four tables, end to end."""
    if codes.shape[0] != 256 * TABLES or lengths.shape[0] != 256 * TABLES or np.max(lengths) > 16:
        raise ValueError("four tables have 1,024 codes of at most 16 bits")
    data = np.empty(8 * tokens.shape[0] + 2, np.uint8)
    cdef uint8_t[::1] out = data
    cdef Py_ssize_t at = 0, n
    cdef uint64_t waiting = 0
    cdef int held = 0, symbol, further
    with nogil:
        for n in range(tokens.shape[0] + 1):
            if n < tokens.shape[0]:
                symbol, further = tokens[n] >> 20 & 1023, tokens[n] >> 16 & 15
                waiting = (waiting << lengths[symbol] | codes[symbol]) << further | tokens[n] & 0xFFFF
                held += lengths[symbol] + further
            else:
                waiting, held = waiting << 7 | 0x7F, held + 7
            while held >= 8:
                held -= 8
                out[at], out[at + 1] = waiting >> held & 0xFF, 0
                at += 1 + (out[at] == 0xFF)
    return data[:at].tobytes()
