import cv2
import numpy as np
import pytest

from ebk_cext.ridges import ridge_heights


def paper():
    return np.full((41, 41), 200, np.uint8)


@pytest.mark.parametrize("ends", [((5, 20), (35, 20)), ((20, 5), (20, 35)), ((5, 5), (35, 35)), ((5, 35), (35, 5))])
def test_a_line_has_its_depth_whichever_way_it_runs(ends):
    grey = cv2.line(paper(), *ends, 130)
    assert np.array_equal(ridge_heights(grey, 3), 200 - grey)


def test_the_lower_side_counts_and_an_edge_is_no_ridge():
    grey = paper()
    grey[:, 20:] = 150
    assert not ridge_heights(grey, 3).any()
    grey[:, 20] = 100
    assert ridge_heights(grey, 3)[20].tolist() == [0] * 20 + [50] + [0] * 20


@pytest.mark.parametrize("shape", [(0, 0), (1, 50), (50, 1), (6, 6)])
def test_an_image_within_the_reach_has_none(shape):
    assert not ridge_heights(np.random.default_rng(0).integers(0, 256, shape, np.uint8), 3).any()


def test_the_reach_must_be_a_pixel():
    with pytest.raises(ValueError, match="reach"):
        ridge_heights(paper(), 0)
