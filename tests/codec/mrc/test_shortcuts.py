"""Vectors and palettes stand for ink and pictures only where the page then shows what its scan does."""

import math

import cv2
import numpy as np
import pytest

from ebk_codec.book import file_of
from ebk_codec.mrc.pictures import best_reduction, code_picture, code_planes
from ebk_codec.mrc.quality import budget_for
from ebk_codec.options import Options
from ebk_codec.streams.decoding import decode_raster
from tests.encoding import book_of, grey, rgb
from tests.sample import Canvas, picture, prose, scanned

BUDGET = budget_for(Options(), 300)


def canvas_with_text():
    canvas = Canvas((300, 230), dpi=200, margin=30)
    canvas.text(prose(40))
    canvas.y += 12
    return canvas


def smallest(pixels):
    step = BUDGET.picture_step
    tone = code_picture(pixels, step, best_reduction(pixels, step, BUDGET.most_reduction))
    return code_planes(pixels, tone, step) or tone


@pytest.mark.parametrize("skew", [0, 2])
@pytest.mark.parametrize(("colour", "vertical"), [((0, 0, 0), False), ((190, 20, 20), True)])
def test_a_clean_rule_is_a_vector(tmp_path, colour, vertical, skew):
    canvas = canvas_with_text()
    canvas.rule(length=70 if vertical else 200, thickness=1.5, colour=colour, vertical=vertical)
    page = scanned(canvas.page(), skew=skew or 0.4, paper=(255, 255, 255), uneven=0, noise=6)
    with book_of(tmp_path, [page]) as book:
        (line,), (true,) = book[0].lines, page.truth.lines
        assert line.drawn and not book[0].review
        assert math.dist(line.start, true.start) < 1.2
        assert math.dist(line.end, true.end) < 1.2
        assert line.thickness == pytest.approx(true.thickness, abs=0.7)
        assert line.colour == pytest.approx(colour, abs=40)


@pytest.mark.parametrize("fault", ["swelled", "bent", "broken", "dashed", "fading", "touched", "crossed"])
def test_an_uneven_rule_is_drawn_as_it_is(tmp_path, fault):
    canvas = canvas_with_text()
    top, pixels = canvas.px(canvas.y) + 20, canvas.pixels
    for x, t in enumerate(np.linspace(-1, 1, 600).tolist(), 100):
        half = 2 + round(4 * (1 - abs(t))) * (fault == "swelled")
        middle = top + round(5 * t * t) * (fault == "bent")
        if fault != "dashed" or x % 40 > 7:
            pixels[middle - half : middle + half, x] = 110 * abs(t) * (fault == "fading")
    if fault == "broken":
        pixels[top - 3 : top + 3, 390:398] = 255
    if fault == "touched":
        pixels[top + 2 : top + 9, 300:306] = 0
    if fault == "crossed":
        cv2.putText(pixels, "No. 48", (300, top + 10), cv2.FONT_HERSHEY_SIMPLEX, 1, (0, 0, 0), 3)
    scan = scanned(canvas.page(), skew=0.3, paper=(255, 255, 255), uneven=0, noise=6)
    with book_of(tmp_path, [scan]) as book:
        wrong = np.abs(grey(book[0]) - np.asarray(scan.image().convert("L")))[top - 25 : top + 25] > 128
    assert not cv2.erode(wrong.view(np.uint8), np.ones((2, 2), np.uint8)).any()


def test_a_table_grid_is_vectors_and_its_cells_stay_ink(tmp_path):
    canvas = canvas_with_text()
    top = canvas.y
    for row, column in np.ndindex(3, 2):
        canvas.left, canvas.y = 36 + 120 * column, top + 5 + 24 * row
        canvas.line(f"High tide at {row}.{column}5")
    for row in range(4):
        canvas.pixels[canvas.px(top + 24 * row) :][:3, canvas.px(30) : canvas.px(270) + 3] = 0
    for column in range(3):
        canvas.pixels[canvas.px(top) : canvas.px(top + 72), canvas.px(30 + 120 * column) :][:, :3] = 0
    scan = scanned(canvas.page(), skew=0.5, noise=6)
    with book_of(tmp_path, [scan]) as book:
        assert [line.drawn for line in book[0].lines] == [True] * 7
        assert (grey(book[0])[np.asarray(scan.image().convert("L")) < 60] < 160).all()


@pytest.mark.parametrize(("drawn", "codec"), [("scp", "jbig"), ("sgp", "jbig"), ("ccp", "jpeg"), ("cgp", "jpeg")])
def test_only_pictures_of_flat_colours_are_planes(drawn, codec):
    raster = smallest(picture(drawn, (600, 400)))
    assert raster.stream.codec == codec
    assert len(raster.palette) <= 16


def test_a_scanned_diagram_is_a_palette_in_the_book(tmp_path):
    canvas = Canvas((220, 240), dpi=300, margin=16)
    canvas.text(prose(20))
    left, top, right, bottom = canvas.picture("scp", height=130).box
    scan = scanned(canvas.page(), uneven=0.01)
    with book_of(tmp_path, [scan]) as book:
        (entry,) = (each for each in file_of(book).page(0).graphics if each.is_figure)
        assert entry.graphic.kind == "scp" and entry.raster.stream.codec == "jbig" and not book[0].review
        assert np.median(np.abs(rgb(book[0]) - scan.pixels)[top:bottom, left:right]) < 6


def test_a_thin_red_line_stays_red_in_a_chart_of_few_colours():
    chart = np.full((500, 640, 3), (238, 228, 205), np.uint8)
    chart[::40] = chart[:, ::40] = (185, 200, 195)
    for bar, colour in enumerate([(212, 204, 185), (235, 205, 160), (168, 162, 146)]):
        chart[180 + 60 * bar :, 50 + 180 * bar : 160 + 180 * bar] = colour
    line = cv2.line(np.zeros(chart.shape[:2], np.uint8), (0, 430), (640, 30), 1, 2) > 0
    chart[line] = (210, 60, 55)
    raster = smallest(cv2.GaussianBlur(chart, (0, 0), 0.7))
    red, green, _ = cv2.resize(decode_raster(raster), (640, 500))[line].mean(axis=0)
    assert red > green + 70


def test_a_line_one_pixel_wide_stays_in_a_simple_picture():
    pixels = picture("scp", (600, 400))
    pixels[200, 50:550] = pixels[50:350, 300] = 0
    raster = smallest(pixels)
    assert raster.stream.codec == "jbig"
    assert decode_raster(raster)[200, 50:550].max() < 80


@pytest.mark.parametrize("height", [8, 14, 24, 40])
@pytest.mark.parametrize("as_scanned", [True, False])
def test_a_narrow_tinted_bar_is_still_there(tmp_path, height, as_scanned):
    canvas = canvas_with_text()
    top = canvas.px(canvas.y)
    canvas.pixels[top : top + height, 84:750] = (200, 220, 240)
    with book_of(tmp_path, [scanned(canvas.page())], as_scanned=as_scanned, crop=False, deskew=False) as book:
        pixels = rgb(book[0])
    bar, paper = (pixels[y, 100:730].mean(axis=0) for y in (top + height // 2, top + height + 20))
    assert paper[0] - bar[0] > 30 and (paper - bar)[0] > (paper - bar)[2] + 15
