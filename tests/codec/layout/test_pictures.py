import cv2
import numpy as np
import pytest

from ebk_codec.analysis.type_size import usual_type
from ebk_codec.geometry import area, intersection, slices
from ebk_codec.imaging.arrays import luma
from tests.codec.layout.layout_checks import overlap, share_in
from tests.sample import Canvas, bilevel, picture, prose, scanned
from tests.sample.pictures import KINDS, clouds, screened

DPI = 150
WHITE, BLUE = (255, 255, 255), (30, 60, 160)


def portrait(size, sky):
    """A dark figure on an even sky, which is the only thing that reaches the top and the sides."""
    grey = np.full(size[::-1], sky, np.float32)
    figure = np.zeros_like(grey)
    cv2.ellipse(figure, (size[0] // 2, size[1]), (size[0] // 3, size[1] // 3), 0, 0, 360, 1, -1)
    cv2.circle(figure, (size[0] // 2, size[1] // 2), size[0] // 5, 1, -1)
    figure = cv2.GaussianBlur(figure, (0, 0), 2)
    return (grey + (30 + 130 * clouds(size, np.random.default_rng(0)).clip(0, 1) - grey) * figure).astype(np.uint8)


def page_with(pixels=None, kind="cgp", dpi=DPI):
    canvas = Canvas((300, 380), dpi=dpi, margin=35)
    canvas.text(prose(35, seed=1))
    canvas.y += 8
    canvas.picture(kind, height=140, width=190, pixels=pixels, caption="Fig. 4. The keeper of the light")
    canvas.text(prose(35, seed=2))
    return canvas.page()


@pytest.mark.parametrize("paper", [WHITE, (226, 200, 160)])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_found_with_its_caption_whatever_the_paper(analyse, kind, paper):
    page = scanned(page_with(kind=kind), paper=paper)
    layout = analyse(page)
    (graphic,), (true,) = layout.graphics, page.truth.graphics
    assert graphic.kind == kind
    assert share_in(true.box, graphic.box) > 0.98
    assert overlap(graphic.box, true.box) > 0.88
    assert [frame.role for frame in layout.texts] == ["body", "caption", "body"]
    assert graphic.captions == (layout.texts[1].box,)
    assert not layout.lifted


@pytest.mark.parametrize(("sky", "period"), [(243, None), (225, 4.0)])
def test_a_portrait_with_a_pale_sky_is_one_picture_with_no_ink_in_it(analyse, sky, period):
    grey = portrait((520, 560), sky)
    page = scanned(page_with(np.dstack([screened(grey, period) if period else grey] * 3), dpi=250))
    layout = analyse(page)
    (graphic,), (true,) = layout.graphics, page.truth.graphics
    assert graphic.kind in ("cgp", "sgp")
    assert share_in(true.box, graphic.box) == 1
    assert not any(area(intersection(frame.box, graphic.box)) for frame in layout.texts)
    assert len(graphic.captions) == 1


def test_the_title_well_below_a_plate_is_its_caption(analyse):
    canvas = Canvas((300, 380), dpi=DPI, margin=30)
    canvas.picture("ccp", height=220)
    canvas.y += 40
    canvas.line("An evening at the cape", align="centre")
    layout = analyse(canvas.page(), metrics=usual_type(19))
    assert [frame.role for frame in layout.texts] == ["caption"]


def test_any_picture_on_a_bilevel_scan_is_black_and_white(analyse):
    grey = luma(picture("cgp", (400, 290)))
    dithered = np.where(grey > np.random.default_rng(0).integers(0, 255, grey.shape), 255, 0).astype(np.uint8)
    page = bilevel(page_with(np.dstack([dithered] * 3)))
    layout = analyse(page)
    assert [graphic.kind for graphic in layout.graphics] == ["bwp"]
    assert overlap(layout.graphics[0].box, page.truth.graphics[0].box) > 0.9
    assert len(layout.texts) == 3


def test_a_dark_photograph_near_the_black_surround_is_whole_and_apart_from_it(analyse):
    canvas = Canvas((300, 380), dpi=DPI, margin=14)
    canvas.picture("cgp", pixels=picture("cgp", (canvas.px(272), 300)) // 3)
    canvas.text(prose(120))
    page = scanned(canvas.page(), border=25)
    (graphic,) = analyse(page).graphics
    assert overlap(graphic.box, page.truth.graphics[0].box) > 0.92


@pytest.mark.parametrize("kind", ["cgp", "ccp", "scp"])
def test_a_full_bleed_plate_is_one_picture(analyse, kind):
    layout = analyse(picture(kind, (600, 800)))
    assert [overlap(graphic.box, (0, 0, 600, 800)) > 0.95 for graphic in layout.graphics] == [True]
    assert not layout.texts


def test_stains_shadows_and_the_surround_are_nothing(analyse):
    canvas = Canvas((300, 380), dpi=DPI)
    canvas.text(prose(90))
    layout = analyse(scanned(canvas.page(), uneven=0.25, gutter="left", border=(0, 20, 30, 12), skew=1))
    assert (len(layout.texts), layout.graphics, layout.lines) == (1, (), ())


def test_a_thin_black_frame_with_white_beyond_it_is_no_drawing(analyse):
    page = page_with()
    pixels = page.pixels.copy()
    width, height = page.size
    cv2.rectangle(pixels, (2, 2), (width - 3, height - 3), (0, 0, 0), 3)
    for leaf in range(8, 36, 4):
        cv2.line(pixels, (leaf, 2), (leaf, height - 3), (0, 0, 0), 1)
    assert [graphic.kind for graphic in analyse(pixels).graphics] == ["cgp"]


def test_a_type_size_that_is_far_too_small_is_corrected(analyse):
    layout = analyse(page_with(dpi=300), metrics=usual_type(17))
    assert [frame.role for frame in layout.texts] == ["body", "caption", "body"]


def test_large_bold_letters_are_text(analyse):
    canvas = Canvas((380, 380), dpi=DPI, margin=25)
    title = canvas.heading("TIDES", size=80, face="bold", colour=(150, 20, 20))
    canvas.text(prose(100))
    layout = analyse(scanned(canvas.page()))
    assert not layout.graphics
    assert layout.texts[0].role == "heading"
    assert overlap(layout.texts[0].box, title.box) > 0.9


def assert_lifted(layout, page, true, background):
    """The letters are in the coverage, and gone from the picture."""
    (lifted,) = [text for text in layout.lifted if share_in(true.box, text.box) > 0.95]
    assert lifted.box in [frame.box for frame in layout.texts]
    ink = page.ink[slices(lifted.box)]
    assert np.count_nonzero((lifted.coverage > 127) != (ink > 127)) < 0.2 * np.count_nonzero(ink > 127)
    assert np.abs(lifted.restored.astype(int) - background[slices(lifted.box)])[ink > 127].mean() < 10


@pytest.mark.parametrize(("bar", "letters"), [(BLUE, WHITE), ((20, 20, 20), WHITE), ((240, 200, 90), (0, 0, 0))])
def test_a_heading_on_a_bar_is_lifted(analyse, bar, letters):
    canvas = Canvas((300, 240), dpi=200, margin=30)
    canvas.pixels[canvas.px(26) : canvas.px(56), canvas.px(30) : canvas.px(270)] = bar
    background = canvas.pixels.copy()
    canvas.y = 32
    true = canvas.heading("Wind and Weather", colour=letters, face="bold")
    canvas.y += 8
    canvas.text(prose(90))
    page = canvas.page()
    layout = analyse(page)
    assert [graphic.kind != "bwp" for graphic in layout.graphics] == [True]
    assert [frame.role for frame in layout.texts] == ["heading", "body"]
    assert_lifted(layout, page, true, background)


def test_light_and_dark_text_on_a_photograph_is_lifted(analyse):
    canvas = Canvas((300, 380), dpi=200, margin=30)
    canvas.picture("ccp", height=220)
    canvas.text(prose(50))
    background = canvas.pixels.copy()
    canvas.y = 38
    light = canvas.line("The cape at sunset", align="centre", colour=WHITE, size=14)
    canvas.y = 118
    dark = canvas.line("Evening light", align="centre", size=12)
    page = canvas.page()
    layout = analyse(page)
    assert len(layout.lifted) == 2
    assert_lifted(layout, page, light, background)
    assert_lifted(layout, page, dark, background)


def test_a_dark_cover_is_a_picture_with_its_title_lifted(analyse):
    canvas = Canvas((300, 380), dpi=DPI)
    canvas.pixels[:] = (60, 20, 25)
    background = canvas.pixels.copy()
    canvas.y = 120
    true = canvas.heading("Northern Shore", size=22, colour=(230, 200, 110))
    page = canvas.page()
    layout = analyse(page)
    assert [graphic.box for graphic in layout.graphics] == [(0, 0, *page.size)]
    assert_lifted(layout, page, true, background)


@pytest.mark.parametrize("texture", ["foliage", "windows", "rings"])
def test_texture_is_not_lifted(analyse, texture):
    rng = np.random.default_rng(3)
    grey = (90 + 100 * clouds((400, 290), rng)).astype(np.uint8)
    if texture == "foliage":
        grey = np.where(cv2.GaussianBlur(rng.normal(size=grey.shape), (0, 0), 2) > 0.12, 20, grey).astype(np.uint8)
    for x in range(20, 380, 18):
        for y in range(30, 260, 45):
            if texture == "windows":
                grey[y : y + 14, x : x + 9] = 20
            elif texture == "rings":
                cv2.circle(grey, (x, y + int(rng.integers(-12, 12))), int(rng.integers(3, 9)), 20, 2)
    layout = analyse(page_with(np.dstack([grey] * 3)))
    assert len(layout.graphics) == 1
    assert not layout.lifted


def test_text_in_the_box_of_a_round_photograph_is_kept_and_flagged(analyse):
    canvas = Canvas((380, 380), dpi=DPI, margin=30)
    pixels = picture("cgp", (660, 660)) // 2
    y, x = np.indices((660, 660))
    pixels[x + y > 660] = 255
    canvas.picture("cgp", pixels=pixels)
    canvas.left, canvas.y = 210, 250
    true = canvas.text(prose(36))
    layout = analyse(canvas.page())
    assert [overlap(frame.box, true.box) > 0.9 for frame in layout.texts] == [True]
