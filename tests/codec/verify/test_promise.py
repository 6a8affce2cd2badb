"""The guarantee from scan to drawn page, on seeded pages of many contrasts, papers and profiles."""

import cv2
import numpy as np
import pytest

from tests.codec.verify.proofs import (
    CLEARING,
    HEIGHT,
    PROFILES,
    WIDTH,
    body,
    contrast,
    filling,
    kept,
    lettering,
    scan_of,
    shown,
)

CELLS = [(130 + 190 * column, 430 + 140 * row) for row in range(2) for column in range(4)]


@pytest.fixture(params=range(6))
def dice(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def paper(dice):
    cast = (1, dice.uniform(0.92, 1), dice.uniform(0.75, 0.92))
    return {"shade": dice.uniform(0, 0.3), "noise": dice.uniform(0.5, 4), "blur": dice.uniform(0.5, 1), "cast": cast}


@pytest.fixture
def options(request, dice):
    number = request.node.callspec.params["dice"]
    return {"profile": PROFILES[number % 2], "as_scanned": number % 3 == 2}


def stroke(dice, x, y):
    image, angle, length = np.zeros((HEIGHT, WIDTH), np.uint8), dice.uniform(0, np.pi), dice.uniform(8, 35)
    reach = np.array([np.cos(angle), np.sin(angle)]) * length
    ends = (np.rint((x + 40, y + 50) + side * reach).astype(int).tolist() for side in (-1, 1))
    return cv2.line(image, *ends, 255, int(dice.integers(2, 5)), cv2.LINE_AA) / 255


def test_strokes_and_dots_keep_half_their_contrast(tmp_path, dice, paper, options):
    marks = [stroke(dice, *cell) for cell in CELLS] + [lettering(".", (x + 110, y + 30)) for x, y in CELLS]
    strengths = dice.permuted(np.geomspace(0.33, 1, len(marks)))
    scan = scan_of(body() + sum(mark * each for mark, each in zip(marks, strengths, strict=True)), **paper)
    page = shown(tmp_path, scan, **options)
    assert min(kept(page, scan, mark) for mark in marks) > 0.5


def test_light_type_keeps_half_its_contrast(tmp_path, dice, paper, options):
    words = [lettering("Note 18.5", (x + 20, y + 20)) for x, y in CELLS[::2]]
    bars = [filling((x, y, x + 320, y + 90)) for x, y in CELLS[::2]]
    tints = [
        (bar - word * dice.uniform(0.5, 1), dice.uniform(0.1, 0.5, 3)) for bar, word in zip(bars, words, strict=True)
    ]
    scan = scan_of(body(), *tints, **paper)
    page = shown(tmp_path, scan, **options)
    assert min(kept(page, scan, word) for word in words) > 0.5


def test_tints_keep_their_tone_and_hue(tmp_path, dice, paper, options):
    patches = [filling((x, y, x + int(dice.integers(100, 150)), y + 100)) for x, y in CELLS]
    depths = dice.permuted(np.geomspace(0.12, 0.6, len(CELLS)))
    hues = [np.ones(3) if number % 2 else dice.permuted([1, dice.uniform(0, 1), 0.1]) for number in range(len(CELLS))]
    tints = [(patch, 1 - depth * hue) for patch, depth, hue in zip(patches, depths, hues, strict=True)]
    scan = scan_of(body(), *tints, **paper)
    page = shown(tmp_path, scan, **options)
    for patch in patches:
        wanted = contrast(scan, patch)
        assert np.abs(contrast(page, patch) - wanted).max() < wanted.max() / 2


def test_coloured_words_keep_their_colour(tmp_path, dice, paper, options):
    words = [lettering("Rubric", (x, y + 20)) for x, y in CELLS]
    colours = [dice.permuted([dice.uniform(0.75, 1), dice.uniform(0.1, 0.5), 0.15]) for _ in CELLS]
    scan = scan_of(body(), *zip(words, colours, strict=True), **paper)
    page = shown(tmp_path, scan, **options)
    for word in words:
        wanted, seen = (each - each.mean() for each in (contrast(scan, word), contrast(page, word)))
        assert kept(page, scan, word) > 0.5
        assert seen @ wanted > wanted @ wanted / 2


def test_grain_and_shadow_leave_no_trace(tmp_path, dice, paper):
    page = shown(tmp_path, scan_of(body(), **paper))
    left, top, right, bottom = CLEARING
    assert page[top:bottom, left:right].min() >= 250
