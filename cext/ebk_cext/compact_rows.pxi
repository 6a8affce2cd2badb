# Walks a plane. Only pixels near an edge or a predicted glyph go through the model.

cdef enum:
    SPAN = 16

cdef struct Walk:
    Bits* bits
    Model* model
    # NULL where every pixel must stay.
    const Doubt* doubt
    # By whether the span before was a blank one.
    Counter blank[2]
    # For paper, and for ink.
    Counter flat[2]


cdef inline uint64_t word_at(const uint8_t* source) noexcept nogil:
    cdef uint64_t word
    memcpy(&word, source, 8)
    return word


cdef inline bint span_is_zero(const uint8_t* start) noexcept nogil:
    return (word_at(start) | word_at(start + 8)) == 0


cdef inline int flat_kind(const Model* model, const uint8_t* pixel, const uint8_t* hint) noexcept nogil:
    """The counter for a pixel amid paper or full ink that its prediction does not gainsay, or else -1."""
    cdef const uint8_t* above = pixel - model.stride
    cdef int shade = pixel[-1]
    if (above[-1] ^ shade) | (above[0] ^ shade) | (above[1] ^ shade) | (above[2] ^ shade) | (pixel[-2] ^ shade):
        return -1
    if above[-model.stride] != shade:
        return -1
    if shade == 0:
        return 0 if hint[0] == 0 else -1
    if shade == model.levels - 1 and hint[0] == 255:
        return 1
    return -1


cdef inline void code_pixel(Walk* walk, uint8_t* pixel, const uint8_t* hint, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    cdef Model* model = walk.model
    cdef Guess guesses[MOST_LEVELS]
    cdef int kind = flat_kind(model, pixel, hint), shade = pixel[0], guessed = 0, node = 1, place, bit
    if kind >= 0:
        if not code_steady(walk.bits, &walk.flat[kind], shade != pixel[-1]):
            pixel[0], model.trends[x] = pixel[-1], 0
            return
        if model.levels == 2:
            pixel[0], model.trends[x] = 1 - pixel[-1], 0
            return
    look_around(model, pixel, hint, x)
    if walk.doubt != NULL and kind < 0:
        shade = choose_shade(walk.doubt, model, guesses, &guessed, pixel, hint, x, y)
    for place in range(model.depth - 1, -1, -1):
        if not guessed >> node & 1:
            make_guess(model, node, guesses + node)
        bit = code_bit(walk.bits, guesses[node].chance, shade >> place & 1)
        learn(model, node, guesses + node, bit)
        node = node << 1 | bit
    pixel[0] = node - model.levels
    shade = pixel[0] * model.scale - hint[0]
    model.trends[x] += (2 * shade - model.trends[x]) >> 2
    model.drift += (64 * shade - model.drift) >> 6


cdef void code_row(Walk* walk, uint8_t* row, const uint8_t* hints, Py_ssize_t width, Py_ssize_t y) noexcept nogil:
    cdef Py_ssize_t stride = walk.model.stride, span, start, x
    cdef bint was_blank = False
    for span in range((width + SPAN - 1) // SPAN):
        start = span * SPAN
        if row[start - 1] == 0 and span_is_zero(hints + start) and span_is_zero(row + start - stride):
            was_blank = not code_steady(walk.bits, &walk.blank[was_blank], not span_is_zero(row + start))
            if was_blank:
                memset(walk.model.trends + start, 0, 2 * SPAN)
                continue
        was_blank = False
        for x in range(start, min(start + SPAN, width)):
            code_pixel(walk, row + x, hints + x, x, y)
