"""Shows a page on other paper: white, sepia or night."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ebk_codec.geometry import Box, Pixels

PaperStyle = Literal["scanned", "white", "sepia", "night"]

SEPIA_PAPER, SEPIA_INK = (244, 236, 216), (44, 32, 20)
NIGHT_PAPER, NIGHT_INK = (30, 31, 34), (214, 212, 206)
# Grey print that reads well on white would be dim on black, so it is darkened before it is inverted.
NIGHT_GAMMA = 2
LUMA = np.array([0.299, 0.587, 0.114])
# Paper this near to the page's usual colour turns quite white.
WHITE_POINT = 0.96
# A darker ground is a cover or a plate, and is not brightened.
DARKEST_PAPER = 110
# Pillow takes a large crop for a decompression bomb.
_PIXELS_AT_ONCE = 2**24


def tinted(page: Image.Image, style: PaperStyle, paper: Pixels, pictures: Iterable[Box]) -> Image.Image:
    """`paper` is the page's paper layer. The `pictures` keep their colours."""
    scanned = page.convert("RGB")
    gains = 255 / _white_point(paper)
    power = NIGHT_GAMMA if style == "night" else 1
    result = scanned.point([round(255 * min(1, value * gain / 255) ** power) for gain in gains for value in range(256)])
    if style == "sepia":
        result = _mixed(result, np.diag(np.subtract(SEPIA_PAPER, SEPIA_INK) / 255), SEPIA_INK)
    elif style == "night":
        # Lightness is inverted and hue kept, so that a red heading stays red.
        keep_hue = 0.8 * (np.eye(3) - LUMA)
        result = _mixed(result, keep_hue + np.outer(np.subtract(NIGHT_PAPER, NIGHT_INK) / 255, LUMA), NIGHT_INK)
    for left, top, right, bottom in pictures:
        rows = max(1, _PIXELS_AT_ONCE // max(1, right - left))
        for start in range(top, bottom, rows):
            band = left, start, right, min(bottom, start + rows)
            result.paste(scanned.crop(band), band)
    return result


def _white_point(paper: Pixels) -> NDArray[np.float64]:
    step = max(1, max(paper.shape) // 64)
    samples = paper[::step, ::step].reshape(-1, paper.shape[2]).astype(float)
    lightness = samples.mean(axis=1)
    usual = np.broadcast_to(np.median(samples[lightness >= np.median(lightness)], axis=0), 3)
    if usual.min() == 255 or usual @ LUMA < DARKEST_PAPER:
        return np.full(3, 255.0)
    return np.asarray(np.maximum(usual * WHITE_POINT, 1), np.float64)


def _mixed(page: Image.Image, matrix: NDArray[np.float64], offset: tuple[int, int, int]) -> Image.Image:
    return page.convert("RGB", tuple(np.column_stack([matrix, offset]).ravel().tolist()))
