from libc.stdint cimport uint8_t, uint64_t


cdef extern from "words.h" nogil:
    int leading_zeros "ebk_leading_zeros" (uint64_t word)
    int lowest_one "ebk_lowest_one" (uint64_t word)
    int count_ones "ebk_count_ones" (uint64_t word)
    uint64_t load_big_endian "ebk_load_big_endian" (const uint8_t* source)
    void store_big_endian "ebk_store_big_endian" (uint8_t* target, uint64_t word)
