"""The rectangles that cover a tone layer, and the specks that need none."""

import cv2
import numpy as np
from hypothesis import given, strategies as st

from ebk_codec.book import file_of
from ebk_codec.geometry import area, slices
from ebk_codec.mrc.regions import Covering
from tests.encoding import book_of, grey
from tests.sample import Canvas, prose, scanned

REDUCTIONS = np.array([1, 3, 1.4, 1, 1, 1, 1, 1])


def served(regions, shape):
    steps = np.zeros(shape, int)
    for region in regions:
        steps[slices(region.box)] = region.step
    return steps


@given(st.integers(0, 10_000), st.integers(1, 40))
def test_each_place_is_drawn_from_a_stream_that_is_fine_enough(seed, count):
    rng, tone = np.random.default_rng(seed), np.zeros((150, 110), np.uint8)
    for _ in range(count):
        corner, size = rng.integers(0, 110, 2), rng.integers(1, rng.choice([5, 90]), 2)
        cv2.rectangle(
            tone, corner.tolist(), (corner + size).tolist(), int(rng.integers(1, 8)), int(rng.choice([-1, 1]))
        )
    assert (served(Covering(tone, 8, REDUCTIONS).over(tone > 0), tone.shape) >= tone).all()
    whole = Covering(np.maximum(tone, 1), 8, REDUCTIONS).whole(1)
    assert whole[0].box == (0, 0, 110, 150) and (served(whole, tone.shape) >= tone).all()


def test_a_rim_is_coded_in_strips():
    tone = np.pad(np.zeros((300, 200), np.uint8), 4, constant_values=3)
    regions = Covering(tone, 8, REDUCTIONS).over(tone > 0)
    assert len(regions) <= 8 and sum(area(region.box) for region in regions) < tone.size / 4


def test_a_few_fine_places_get_patches_and_many_get_one_finer_stream():
    tone = np.ones((200, 200), np.uint8)
    tone[20:23, 20:23] = tone[150:153, 170:173] = 3
    assert [region.step for region in Covering(tone, 8, REDUCTIONS).whole(1)] == [1, 3, 3]
    tone[::7, ::7] = 3
    assert [region.step for region in Covering(tone, 8, REDUCTIONS).whole(1)] == [3]


def test_pale_specks_are_kept_for_a_few_bytes_each(tmp_path):
    canvas = Canvas((300, 330), dpi=300, margin=30)
    canvas.text(prose(50))
    pixels = np.array(scanned(canvas.page(), noise=0).image().convert("L"))
    places = [(x, y) for x in range(150, 1100, 160) for y in range(850, 1250, 130)]
    for place in places:
        cv2.circle(pixels, place, 5, int(0.72 * pixels[place[::-1]]), -1)
    with book_of(tmp_path, [pixels], as_scanned=False, crop=False, deskew=False) as book:
        drawn, rasters = grey(book[0]), [each.raster for each in file_of(book).page(0).graphics if each.raster]
        assert all(160 < drawn[y, x] < 225 for x, y in places)
        assert len(rasters) <= 2 and sum(raster.stream.length for raster in rasters) < 30 * len(places)
