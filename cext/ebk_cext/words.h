/* Word operations that Cython has no spelling for. */
#ifndef EBK_WORDS_H
#define EBK_WORDS_H

#include <stdint.h>

/* The word must not be zero. */
static inline int ebk_leading_zeros(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_clzll(word);
#else
    int zeros = 0;
    for (int step = 32; step; step >>= 1) {
        if (!(word >> (64 - step))) {
            zeros += step;
            word <<= step;
        }
    }
    return zeros;
#endif
}

/* The word must not be zero. */
static inline int ebk_lowest_one(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    return 63 - ebk_leading_zeros(word & (~word + 1));
#endif
}

static inline int ebk_count_ones(uint64_t word) {
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    return (int)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}

static inline uint64_t ebk_load_big_endian(const uint8_t *p) {
    return (uint64_t)p[0] << 56 | (uint64_t)p[1] << 48 | (uint64_t)p[2] << 40 | (uint64_t)p[3] << 32 |
           (uint64_t)p[4] << 24 | (uint64_t)p[5] << 16 | (uint64_t)p[6] << 8 | (uint64_t)p[7];
}

static inline void ebk_store_big_endian(uint8_t *p, uint64_t word) {
    for (int i = 0; i < 8; i++) p[i] = (uint8_t)(word >> (56 - 8 * i));
}

#endif
