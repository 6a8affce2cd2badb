import math

import cv2
import numpy as np
import pytest

from tests.codec.layout.layout_checks import share_in
from tests.sample import Canvas, picture, prose, scanned

DPI = 200


def canvas_with_text():
    canvas = Canvas((300, 330), dpi=DPI, margin=30)
    canvas.text(prose(50))
    canvas.y += 12
    return canvas


@pytest.mark.parametrize("skew", [0, 2])
@pytest.mark.parametrize(("colour", "vertical"), [((0, 0, 0), False), ((190, 20, 20), True)])
def test_a_clean_rule_is_found_where_it_lies(analyse, colour, vertical, skew):
    canvas = canvas_with_text()
    canvas.rule(length=120, thickness=1.5, colour=colour, vertical=vertical)
    page = scanned(canvas.page(), skew=skew, paper=(255, 255, 255), uneven=0)
    (line,), (true,) = analyse(page).lines, page.truth.lines
    assert math.dist(line.start, true.start) < 1.2
    assert math.dist(line.end, true.end) < 1.2
    assert line.thickness == pytest.approx(true.thickness, abs=0.7)
    assert line.colour == pytest.approx(colour, abs=40)


def test_a_table_is_its_rules_and_its_cells(analyse):
    canvas = canvas_with_text()
    top = canvas.y
    cells = []
    for column in range(3):
        for row in range(4):
            canvas.left, canvas.y = 36 + 80 * column, top + 5 + 24 * row
            cells.append(canvas.line(f"Tide {column}{row}.45"))
    for row in range(5):
        canvas.pixels[canvas.px(top + 24 * row) :][:2, canvas.px(30) : canvas.px(270) + 2] = 0
    for column in range(4):
        canvas.pixels[canvas.px(top) : canvas.px(top + 96), canvas.px(30 + 80 * column) :][:, :2] = 0
    layout = analyse(canvas.page())
    assert not layout.graphics
    assert len(layout.lines) == 9
    assert len(layout.texts) == 1 + len(cells)
    assert all(any(share_in(cell.box, frame.box) > 0.8 for frame in layout.texts) for cell in cells)


def test_a_frame_round_a_drawing_is_part_of_it(analyse):
    canvas = canvas_with_text()
    pixels = np.pad(picture("bwp", (240, 240)), ((40, 40), (60, 60), (0, 0)), constant_values=255)
    cv2.rectangle(pixels, (0, 0), (359, 319), (0, 0, 0), 4)
    true = canvas.picture("bwp", pixels=pixels)
    layout = analyse(canvas.page())
    assert [share_in(true.box, graphic.box) > 0.99 for graphic in layout.graphics] == [True]
    assert not layout.lines


def test_a_frame_round_a_dedication_is_four_rules(analyse):
    canvas = Canvas((300, 330), dpi=DPI)
    canvas.y = 150
    canvas.line("For my mother", align="centre")
    cv2.rectangle(canvas.pixels, (200, 320), (630, 540), (0, 0, 0), 3)
    layout = analyse(canvas.page())
    assert (len(layout.texts), len(layout.lines), layout.graphics) == (1, 4, ())


def test_a_stave_is_five_rules_and_no_picture_or_text(analyse):
    canvas = canvas_with_text()
    top = canvas.px(canvas.y) + 20
    for line in range(5):
        canvas.pixels[top + 14 * line :][:2, 90:740] = 0
    for count, x in enumerate(range(120, 720, 45)):
        y = top + 7 * (count * 3 % 8)
        cv2.ellipse(canvas.pixels, (x, y), (8, 6), -20, 0, 360, (0, 0, 0), -1)
        canvas.pixels[y - 34 : y, x + 6 : x + 8] = 0
    layout = analyse(canvas.page())
    assert (len(layout.texts), layout.graphics) == (1, ())
    assert [line.start[1] for line in layout.lines] == pytest.approx([top + 14 * n + 1 for n in range(5)], abs=1.5)
