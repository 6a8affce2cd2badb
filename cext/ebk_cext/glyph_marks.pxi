# Marks: connected strokes, with their dots and splinters.

cdef enum:
    # Larger marks are not matched. The product of two pictures of this side fits 31 bits.
    LONGEST_SIDE = 160
    # Smaller marks cost less than a placement.
    LEAST_PIXELS = 10

cdef struct Box:
    # Where its greys start, row after row.
    int32_t start
    int32_t left, top, width, height

cdef struct Run:
    int32_t y, left, right, piece

cdef struct Piece:
    int32_t left, top, right, bottom, pixels
    # The piece whose mark it is part of.
    int32_t owner


def find_marks(const uint8_t[:, ::1] shades, int levels):
    """Boxes and greys, from the top of the page down."""
    found, table = grow_regions(np.asarray(shades) >= levels // 2 if levels > 2 else shades)
    cdef Py_ssize_t count = len(found)
    cdef const int32_t[:, ::1] run_table = found
    cdef const Run* runs = <const Run*>&run_table[0, 0]
    table = table.astype(np.int32)
    table[:, 5] = np.arange(len(table))
    cdef int32_t[:, ::1] piece_table = table
    cdef Piece* pieces = <Piece*>&piece_table[0, 0]
    heights = (table[:, 3] - table[:, 1])[table[:, 4] >= 3 * LEAST_PIXELS]
    cdef int usual_height = min(np.median(heights), LONGEST_SIDE) if heights.size else 0
    with nogil:
        join_pieces(pieces, piece_table.shape[0], usual_height)

    sizes = table[:, 2:4] - table[:, :2]
    kept = (table[:, 5] == np.arange(len(table))) & (table[:, 4] >= LEAST_PIXELS)
    kept &= (sizes[:, 1] <= LONGEST_SIDE) & (sizes[:, 0] <= LONGEST_SIDE * 4)
    # Four shades have a pale fringe around their strokes.
    cdef int fringe = levels > 2
    sizes = sizes[kept] + 2 * fringe
    areas = sizes.prod(axis=1, dtype=np.int64)
    # Hatching can give long marks whose boxes overlap without end.
    fit = np.searchsorted(areas.cumsum(), min(4 * shades.shape[0] * shades.shape[1], 1 << 30), "right")
    kept[np.flatnonzero(kept)[fit:]] = False
    areas = areas[:fit]
    boxes = np.column_stack([areas.cumsum() - areas, table[kept, :2] - fringe, sizes[:fit]]).astype(np.int32)
    greys = np.zeros(areas.sum(), np.uint8)
    cdef int32_t[::1] mark_of = np.where(kept, kept.cumsum() - 1, -1).astype(np.int32)[table[:, 5]]
    cdef int32_t[:, ::1] box_table = boxes
    cdef uint8_t[::1] grey_view = greys
    cdef Py_ssize_t i
    with nogil:
        for i in range(count):
            if mark_of[runs[i].piece] >= 0:
                copy_run(shades, levels, runs + i, <Box*>&box_table[mark_of[runs[i].piece], 0], &grey_view[0])
    return boxes, greys


cdef inline void absorb(Piece* whole, const Piece* part) noexcept nogil:
    whole.left, whole.right = min(whole.left, part.left), max(whole.right, part.right)
    whole.top, whole.bottom = min(whole.top, part.top), max(whole.bottom, part.bottom)
    whole.pixels += part.pixels


cdef void join_pieces(Piece* pieces, Py_ssize_t count, int usual_height) noexcept nogil:
    """Joins pieces that stand one over the other within the height of a letter."""
    cdef int i, j, overlap, narrower, gap, shorter
    cdef Piece* upper
    cdef Piece* lower
    for i in range(count):
        lower = pieces + i
        # The bound keeps the time linear on a page of dots.
        for j in range(i - 1, max(-1, i - 400), -1):
            upper = pieces + j
            if lower.bottom - upper.top > 2 * usual_height:
                break
            overlap = min(upper.right, lower.right) - max(upper.left, lower.left)
            if overlap <= 0 or upper.owner != j:
                continue
            narrower = min(upper.right - upper.left, lower.right - lower.left)
            shorter = min(upper.bottom - upper.top, lower.bottom - lower.top)
            gap = lower.top - upper.bottom
            if 3 * overlap >= 2 * narrower and 5 * gap <= 2 * usual_height and 4 * shorter <= 3 * usual_height:
                absorb(upper, lower)
                lower.owner = j
                break


cdef void copy_run(
    const uint8_t[:, ::1] shades, int levels, const Run* run, const Box* box, uint8_t* greys
) noexcept nogil:
    cdef int fringe = levels > 2, scale = 255 // (levels - 1), x, y
    for y in range(max(0, run.y - fringe), min(shades.shape[0], run.y + fringe + 1)):
        for x in range(max(0, run.left - fringe), min(shades.shape[1], run.right + fringe)):
            greys[box.start + (y - box.top) * box.width + x - box.left] = shades[y, x] * scale
