# What symbol dictionaries and text regions are made of: integers (annex A), small bitmaps, and refinements (6.3).
#
# The context of a refined pixel ?, in the bitmap and in its reference: template 0, with both adaptive pixels at rest.
#
#     . . .        . . .
#     . ?          . ? .
#                  . . .

cdef enum:
    INTEGER_KINDS = 16
    INTEGER_CONTEXTS = 512
    REFINEMENT_CONTEXTS = 1 << 13
    LONGEST_INTEGER = 40

# Table A.1: the least magnitude of each range, and the number of bits that follow its prefix.
cdef int[6] RANGE_STARTS = [0, 4, 20, 84, 340, 4436]
cdef int[6] RANGE_BITS = [2, 4, 6, 8, 12, 32]


cdef class SegmentCoder:
    cdef MqEncoder coder
    cdef uint8_t[::1] output
    cdef Estimate[:, ::1] integers
    cdef Estimate[::1] ids, generic, refined
    cdef int id_bits

    def __cinit__(self, int id_bits):
        if not 0 <= id_bits <= 20:
            raise ValueError(f"a symbol's number cannot have {id_bits} bits")
        self.id_bits = id_bits
        self.output = np.zeros(1, np.uint8)
        self.integers = np.full((INTEGER_KINDS, INTEGER_CONTEXTS), FIRST_ESTIMATE, np.uint32)
        self.ids = np.full(1 << id_bits, FIRST_ESTIMATE, np.uint32)
        self.generic = np.full(CONTEXTS, FIRST_ESTIMATE, np.uint32)
        self.refined = np.full(REFINEMENT_CONTEXTS, FIRST_ESTIMATE, np.uint32)
        start_encoder(&self.coder)

    cdef make_room(self, Py_ssize_t decisions):
        cdef Py_ssize_t needed = MAX_BYTES_PER_SYMBOL * decisions + FINISH_BYTES
        if self.coder.last + needed >= self.output.shape[0]:
            self.output = np.pad(self.output, (0, self.output.shape[0] + needed))
            self.coder.output = &self.output[0]

    def integer(self, int kind, value):
        if not 0 <= kind < INTEGER_KINDS:
            raise ValueError(f"there is no kind of integer {kind}")
        # The end of a run is a negative zero.
        cdef bint negative = value is None or value < 0
        cdef int magnitude = abs(value or 0), span = 0, place
        cdef unsigned context = 1, bit
        while span < 5 and magnitude >= RANGE_STARTS[span + 1]:
            span += 1
        cdef int prefix_bits = span + (span < 5)
        cdef uint64_t bits = negative << prefix_bits | ((1 << span) - 1) << (span < 5)
        bits = bits << RANGE_BITS[span] | (magnitude - RANGE_STARTS[span])
        self.make_room(LONGEST_INTEGER)
        for place in range(prefix_bits + RANGE_BITS[span], -1, -1):
            bit = bits >> place & 1
            encode_symbol(&self.coder, &self.integers[kind, context], bit)
            context = context << 1 | bit if context < 256 else (context << 1 | bit) & 511 | 256

    def symbol_id(self, int number):
        if not 0 <= number < 1 << self.id_bits:
            raise ValueError(f"there is no symbol {number}")
        cdef int place
        self.make_room(self.id_bits)
        for place in range(self.id_bits, 0, -1):
            encode_symbol(&self.coder, &self.ids[(1 << self.id_bits | number) >> place], number >> (place - 1) & 1)

    def bitmap(self, mask):
        cdef Py_ssize_t height = mask.shape[0], width = mask.shape[1], y
        cdef const uint8_t[:, ::1] rows = np.ascontiguousarray(
            np.pad(np.packbits(mask, axis=1), ((2, 0), (MARGIN, MARGIN)))
        )
        self.make_room(height * width)
        for y in range(height):
            self.coder = encode_row(self.coder, &self.generic[0], &rows[y + 2, MARGIN], rows.shape[1], width)

    def refinement(self, const uint8_t[:, ::1] mask, const uint8_t[:, ::1] reference):
        cdef Py_ssize_t height = mask.shape[0], width = mask.shape[1], x, y
        if reference.shape[0] != height or reference.shape[1] != width:
            raise ValueError("a bitmap must have the size of its reference")
        cdef unsigned own, above, upper, level, lower, context
        self.make_room(height * width)
        for y in range(height):
            own, above, upper = 0, pixel_at(mask, 0, y - 1), pixel_at(reference, 0, y - 1)
            level, lower = pixel_at(reference, 0, y), pixel_at(reference, 0, y + 1)
            for x in range(width):
                above = (above << 1 | pixel_at(mask, x + 1, y - 1)) & 7
                upper = (upper << 1 | pixel_at(reference, x + 1, y - 1)) & 7
                level = (level << 1 | pixel_at(reference, x + 1, y)) & 7
                lower = (lower << 1 | pixel_at(reference, x + 1, y + 1)) & 7
                context = own << 12 | above << 9 | upper << 6 | level << 3 | lower
                own = mask[y, x] != 0
                encode_symbol(&self.coder, &self.refined[context], own)

    def finish(self):
        self.make_room(0)
        return finish_encoder(&self.coder)


cdef inline unsigned pixel_at(const uint8_t[:, ::1] mask, Py_ssize_t x, Py_ssize_t y) noexcept nogil:
    return 0 <= y < mask.shape[0] and 0 <= x < mask.shape[1] and mask[y, x] != 0
