import cv2
import numpy as np
import pytest

from ebk_codec.imaging.arrays import luma
from ebk_codec.restore.halftone import screen_period, smoothed
from tests.sample import picture
from tests.sample.pictures import KINDS, screened

DPI = 150
WHITE, BLUE = (255, 255, 255), (30, 60, 160)


@pytest.mark.parametrize(("period", "degrees"), [(4.2, 45), (5, 15), (8, 0)])
def test_descreening_removes_the_screen_and_keeps_the_picture(period, degrees):
    original = luma(picture("cgp", (420, 400)))
    halftone = screened(original, period, degrees)
    assert screen_period(halftone) == pytest.approx(period, rel=0.06)
    smooth = smoothed(halftone, screen_period(halftone))
    assert screen_period(smooth) is None
    assert np.corrcoef(smooth.ravel(), original.ravel())[0, 1] > 0.96


@pytest.mark.parametrize("name", [*KINDS, "hatching", "noise", "tiny"])
def test_what_has_no_screen_is_not_descreened(name):
    others = {
        "hatching": (np.indices((300, 300)).sum(axis=0) % 6 < 3).astype(np.uint8) * 200,
        "noise": np.random.default_rng(0).integers(0, 256, (300, 300), np.uint8),
        "tiny": np.zeros((3, 900), np.uint8),
    }
    pixels = others[name] if name in others else picture(name, (400, 300))
    assert screen_period(pixels) is None


def test_hatching_over_stipple_finds_no_twin_by_chance():
    hatching = 25 * np.cos(2.2 * (0.6 * np.arange(200)[:, None] + 0.8 * np.arange(170)))
    stipples = (np.random.default_rng(seed).normal(128, 30, hatching.shape) for seed in range(60))
    assert not any(screen_period((hatching + each).clip(0, 255).astype(np.uint8)) for each in stipples)


@pytest.mark.parametrize(("dpi", "is_screen"), [(100, False), (400, True)])
def test_a_pattern_too_coarse_for_a_screen_is_kept(clean, dpi, is_screen):
    pixels = screened(luma(picture("cgp", (420, 400))), 5)
    (page,) = clean(np.pad(pixels, 90, constant_values=255), dpi=dpi, crop=False, deskew=False)
    before, after = (cv2.Laplacian(each, cv2.CV_32F).std() for each in (pixels, page.pixels[100:-100, 100:-100]))
    assert (after < before / 2) == is_screen
