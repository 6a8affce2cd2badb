import numpy as np
import pytest
from hypothesis import given, strategies as st

from ebk_cext.cells import cell_maxima, means, repeated, weighted_sums


@given(st.integers(1, 30), st.integers(1, 30), st.sampled_from([1, 3]), st.data())
def test_each_pixel_is_added_to_the_cell_under_its_centre(width, height, channels, data):
    columns, rows = data.draw(st.integers(1, width)), data.draw(st.integers(1, height))
    random = np.random.default_rng(width * height)
    pixels = random.integers(0, 256, (height, width, channels), np.uint8)
    weights = random.integers(0, 256, (height, width), np.uint8)
    expected = np.zeros((rows, columns, channels + 2))
    for (y, x), weight in np.ndenumerate(weights / 255):
        cell = (2 * y + 1) * rows // (2 * height), (2 * x + 1) * columns // (2 * width)
        expected[cell] += [*(weight * pixels[y, x]), weight, weight**2]
    assert np.dstack(weighted_sums(pixels, weights, columns, rows)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("shape", "grid"), [((4, 5), (2, 2)), ((4, 4), (5, 2)), ((4, 4), (0, 2))])
def test_sizes_that_do_not_fit_are_refused(shape, grid):
    with pytest.raises(ValueError, match="must be"):
        weighted_sums(np.zeros((4, 4, 3), np.uint8), np.zeros(shape, np.uint8), *grid)


@given(st.integers(1, 30), st.integers(1, 30), st.sampled_from([(), (3,)]), st.integers(1, 9), st.integers(1, 2))
def test_a_mean_is_that_of_its_square_with_the_last_pixels_drawn_out(width, height, channels, cell, stride):
    pixels = np.random.default_rng(width).integers(0, 256, (height, width * stride, *channels), np.uint8)[:, ::stride]
    padded = np.pad(pixels, [(0, -height % cell), (0, -width % cell), *[(0, 0)] * len(channels)], "edge")
    sums = padded.reshape(len(padded) // cell, cell, -1, cell, *channels).sum(axis=(1, 3))
    assert np.array_equal(means(pixels, cell), (sums + cell**2 // 2) // cell**2)


def test_the_largest_cell_does_not_overflow():
    assert means(np.full((3, 3), 255, np.uint8), 2048).tolist() == [[255]]
    with pytest.raises(ValueError, match="a cell has 1 to 2048"):
        means(np.zeros((3, 3), np.uint8), 2049)


@given(st.integers(1, 30), st.integers(1, 30), st.integers(1, 11), st.integers(1, 9))
def test_a_maximum_is_that_of_its_cell(width, height, across, down):
    values = np.random.default_rng(width).integers(0, 256, (height, width), np.uint8)
    expected = [
        [values[y : y + down, x : x + across].max() for x in range(0, width, across)] for y in range(0, height, down)
    ]
    assert cell_maxima(values, across, down).tolist() == expected


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 20))
def test_cells_are_repeated_over_their_squares(width, height, cell):
    cells = np.random.default_rng(width).integers(0, 256, (-(-height // cell), -(-width // cell)), np.uint8)
    assert np.array_equal(repeated(cells, cell, width, height), cells.repeat(cell, 0).repeat(cell, 1)[:height, :width])
    with pytest.raises(ValueError, match="must cover"):
        repeated(cells, cell, width + cell, height)
