# Sweeps a packed plane for flips, and runs of flips, that save more bits than their price.
#
# A single flip seldom pays on a straight edge, where it only moves a step along. A run removes the whole bump.

cdef enum:
    PRICE_UNIT = BIT // 8
    LONGEST_RUN = 16
    # A run that has lost more than this is given up.
    HOPELESS = 14 * BIT
    FORBIDDEN = 1000 * BIT


cdef struct Spot:
    Py_ssize_t x, y


# The packed planes point at their first pixel, inside their margins. No pixel on a plane's edge is movable.
cdef struct Plane:
    uint8_t* bits
    const uint8_t* original
    uint8_t* movable
    # For the lower plane of four shades, the upper one; otherwise null.
    const uint8_t* strokes
    Py_ssize_t stride, width, height
    const int8_t* flip_costs
    int16_t costs[EVENTS]


cdef inline bint bit_at(const uint8_t* bits, Py_ssize_t stride, Spot spot) noexcept nogil:
    return bits[spot.y * stride + (spot.x >> 3)] >> (7 - (spot.x & 7)) & 1


cdef inline void toggle(uint8_t* bits, Py_ssize_t stride, Spot spot) noexcept nogil:
    bits[spot.y * stride + (spot.x >> 3)] ^= 0x80 >> (spot.x & 7)


cdef inline bint within_stroke(const Plane* plane, Spot spot) noexcept nogil:
    """Whether the flip is between shades 2 and 3, which alters no shape."""
    return plane.strokes != NULL and bit_at(plane.strokes, plane.stride, spot)


cdef inline uint64_t shape_at(const Plane* plane, uint64_t patch, Spot spot) noexcept nogil:
    """The shape to keep: the strokes or, for the lower plane, all ink however faint."""
    return patch | patch_at(plane.strokes, plane.stride, spot.x, spot.y) if plane.strokes else patch


cdef inline bint keeps_shape(const Plane* plane, uint64_t patch, Spot spot, bint undoes) noexcept nogil:
    if within_stroke(plane, spot):
        return True
    cdef unsigned ring = ring_of(shape_at(plane, patch, spot))
    return is_simple(ring) if undoes else may_flip(ring, pixel_of(patch, 0, 0))


cdef inline int loss_of_flip(const Plane* plane, uint64_t patch, Spot spot) noexcept nogil:
    """The added code length and price. Undoing an earlier flip earns its price back."""
    cdef bint undoes = pixel_of(patch, 0, 0) != bit_at(plane.original, plane.stride, spot)
    if not keeps_shape(plane, patch, spot, undoes):
        return FORBIDDEN
    cdef int price = PRICE_UNIT * abs(plane.flip_costs[spot.y * plane.width + spot.x])
    return flip_cost(plane.costs, patch) + (-price if undoes else price)


cdef inline int swerve_of_edge(uint64_t patch, int right, int down, int outward) noexcept nogil:
    """How far across the edge, -1 to 1, its next pixel lies. `outward` points to the other colour."""
    cdef bint colour = pixel_of(patch, 0, 0)
    if pixel_of(patch, right, down) != colour:
        return -outward
    return outward if pixel_of(patch, right + outward * down, down + outward * right) == colour else 0


cdef inline bint try_run(Plane* plane, Spot spot, uint64_t patch, int loss, int right, int down) noexcept nogil:
    """Follows the edge to the right or down, and flips the shortest run that pays. The first flip has `loss`."""
    if pixel_of(patch, down, right) == pixel_of(patch, -down, -right):
        return False
    cdef bint colour = pixel_of(patch, 0, 0)
    cdef int outward = 1 if pixel_of(patch, down, right) != colour else -1
    cdef int last, i, swerve, dx, dy
    # The run so far, as a patch. The plane itself changes only when the run pays.
    cdef uint64_t flipped = 0
    cdef Spot run[LONGEST_RUN]
    run[0] = spot
    for last in range(1, LONGEST_RUN):
        swerve = swerve_of_edge(patch, right, down, outward)
        dx, dy = right + swerve * down, down + swerve * right
        spot = run[last] = Spot(spot.x + dx, spot.y + dy)
        if pixel_of(patch, dx, dy) != colour or not bit_at(plane.movable, plane.stride, spot):
            return False
        flipped = recentred(flipped | 1ULL << CENTRE, dx, dy)
        patch = patch_at(plane.bits, plane.stride, spot.x, spot.y) ^ flipped
        loss += loss_of_flip(plane, patch, spot)
        if loss > HOPELESS:
            return False
        if loss < 0:
            for i in range(last + 1):
                toggle(plane.bits, plane.stride, run[i])
            return True
    return False


cdef inline void improve_from(Plane* plane, Spot start) noexcept nogil:
    cdef uint64_t patch = patch_at(plane.bits, plane.stride, start.x, start.y)
    cdef int loss = loss_of_flip(plane, patch, start)
    if loss < 0:
        toggle(plane.bits, plane.stride, start)
    elif loss <= HOPELESS and not try_run(plane, start, patch, loss, 0, 1):
        try_run(plane, start, patch, loss, 1, 0)


cdef void sweep(Plane* plane) noexcept nogil:
    cdef Py_ssize_t word, y
    cdef uint64_t waiting
    cdef int place
    for y in range(plane.height):
        for word in range((plane.width + 63) // 64):
            waiting = load_big_endian(plane.movable + y * plane.stride + 8 * word)
            while waiting:
                place = leading_zeros(waiting)
                waiting ^= 1ULL << 63 >> place
                improve_from(plane, Spot(64 * word + place, y))
