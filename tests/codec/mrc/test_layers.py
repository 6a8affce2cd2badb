"""What must survive being shared out between ink, pictures and paper."""

import cv2
import numpy as np
import pytest

from ebk_codec.book import file_of
from ebk_codec.geometry import grown, slices
from ebk_codec.mrc.pictures import best_reduction
from ebk_codec.mrc.quality import budget_for
from ebk_codec.options import Options
from ebk_codec.render.layers import LayerCache, ink_shades
from tests.encoding import book_of, grey, psnr, rgb
from tests.sample import Canvas, picture, prose, scanned

# Cleaning moves nothing here, so pixels can be compared in place.
MODES = [{}, {"as_scanned": False, "crop": False, "deskew": False}, {"profile": "compact"}]
every_mode = pytest.mark.parametrize("mode", MODES, ids=["as-scanned", "cleaned", "compact"])


def canvas_with_text(size=(220, 200), words=45):
    canvas = Canvas(size, dpi=300, margin=16)
    canvas.text(prose(words, seed=2))
    return canvas


def contrast(pixels, marks):
    """How much darker the marks are than the paper just around them."""
    marks = marks.astype(np.uint8)
    near, far = (cv2.dilate(marks, np.ones((side, side), np.uint8)) > 0 for side in (7, 13))
    return pixels[far & ~near].mean() - pixels[marks > 0].mean()


@every_mode
def test_a_large_logo_is_still_there(tmp_path, mode):
    canvas = canvas_with_text((260, 360))
    logo = np.zeros(canvas.ink.shape, np.uint8)
    cv2.circle(logo, (540, 980), 450, 1, -1)
    cv2.rectangle(logo, (400, 900), (700, 1050), 0, -1)
    canvas.pixels[logo > 0] = 0
    with book_of(tmp_path, [scanned(canvas.page())], **mode) as book:
        assert ((grey(book[0]) < 128) != logo)[520:].sum() < 0.005 * logo.sum()


@every_mode
def test_a_table_grid_a_pencil_note_and_a_stamp_are_still_there(tmp_path, mode):
    canvas = canvas_with_text((220, 260), 30)
    grid, pencil, stamp = np.zeros((3, *canvas.ink.shape), np.uint8)
    grid[480:723:80, 20:-20] = grid[481:723:80, 20:-20] = grid[480:722, 20:-19:125] = 1
    cv2.putText(pencil, "see page 41", (60, 860), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 1.8, 1, 2)
    cv2.ellipse(stamp, (700, 920), (130, 80), 10, 0, 360, 1, 5)
    for marks, colour in ((grid, 0), (pencil, 205), (stamp, (150, 120, 210))):
        canvas.pixels[marks > 0] = colour
    scan = scanned(canvas.page())
    with book_of(tmp_path, [scan], **mode) as book:
        for marks in (grid, pencil, stamp):
            assert contrast(grey(book[0]), marks) > 0.7 * contrast(np.asarray(scan.image().convert("L")), marks)
        red, green, blue = rgb(book[0])[stamp > 0].mean(axis=0)
        assert blue > green + 30 and red > green


@pytest.mark.parametrize("mode", MODES[:2], ids=["as-scanned", "cleaned"])
@pytest.mark.parametrize("colour", [(205, 205, 205), (150, 150, 150), (255, 220, 40), (150, 200, 255)])
def test_every_letter_of_pale_type_is_still_there_however_bold(tmp_path, mode, colour):
    canvas = canvas_with_text((170, 230), 28)
    sizes = [(9, "bold"), (14, "serif"), (14, "bold"), (24, "serif"), (24, "bold")]
    boxes = [canvas.line("page 41", size=size, face=face, colour=colour).box for size, face in sizes]
    scan = scanned(canvas.page())
    with book_of(tmp_path, [scan], **mode) as book:
        page = grey(book[0])
    for box in boxes:
        seen, ink = page[slices(box)], scan.ink[slices(box)]
        paper = np.median(seen[ink == 0])
        assert (seen[ink == 255] < paper - 12).mean() > 0.93
        assert (seen[cv2.dilate(ink, np.ones((5, 5), np.uint8)) == 0] > paper - 12).mean() > 0.97


@every_mode
def test_pencil_underlining_between_the_lines_is_still_there(tmp_path, mode):
    canvas = canvas_with_text()
    bottom = canvas.page().truth.texts[0].lines[1][3]
    pencil = np.zeros(canvas.ink.shape, np.uint8)
    pencil[bottom - 2 : bottom + 1, 100:520] = 1
    assert canvas.ink[pencil > 0].any(), "it should cross some descenders"
    pencil[canvas.ink > 0] = 0
    plain = scanned(canvas.page())
    canvas.pixels[pencil > 0] = 195
    with book_of(tmp_path, [scanned(canvas.page()), plain], **mode) as book:
        marked, unmarked = (grey(page)[pencil > 0] for page in book)
        assert (marked < unmarked - 15).mean() > 0.85
        without_pencil = file_of(book).page(1)
        assert len(without_pencil.ink.shades) == 2 and not without_pencil.figures


def test_thin_light_figures_within_a_picture_stay_sharp(tmp_path):
    canvas = canvas_with_text((420, 420), 25)
    tones, figures = picture("ccp", (1400, 1000)), np.zeros((1000, 1400), np.uint8)
    tones[400:560, 300:700] = (50, 55, 150)
    for line, text in enumerate(("111/ 111", "37/ 360", "47/ 980")):
        cv2.putText(figures, text, (340, 450 + 36 * line), cv2.FONT_HERSHEY_PLAIN, 1.6, 1, 1)
    tones[figures > 0] = (150, 150, 190)
    left, top, _, _ = canvas.picture("ccp", height=240, width=336, pixels=tones).box
    scan = scanned(canvas.page())
    with book_of(tmp_path, [scan]) as book:
        seen, wanted = (each[top:, left:][:1000, :1400] for each in (grey(book[0]), scan.pixels[..., 1]))
    assert contrast(seen, figures) < 0.7 * contrast(wanted, figures) < 0


def test_wavy_rules_that_fail_as_vectors_leave_the_type_as_ink(tmp_path):
    canvas = canvas_with_text((260, 300), 20)
    rows = np.arange(350, 1200)
    for x in range(80, 1000, 110):
        waves = x + 2 * np.sin(rows / 17 + x) + np.sin(rows / 5)
        cv2.polylines(canvas.pixels, [np.int32(np.column_stack([waves, rows]))], False, (0, 0, 0), 5)
    with book_of(tmp_path, [scanned(canvas.page())]) as book:
        assert not [each for each in file_of(book).page(0).graphics if each.raster]


def test_a_compact_book_of_one_page_is_smaller_than_a_standard_one(tmp_path):
    scan, sizes = scanned(canvas_with_text((260, 360), 90).page()), {}
    for profile in ("standard", "compact"):
        book_of(tmp_path, [scan], profile, profile=profile, text_shades=4).close()
        sizes[profile] = (tmp_path / f"{profile}.ebk").stat().st_size
    assert sizes["compact"] < sizes["standard"]


@every_mode
def test_a_halftone_is_one_picture_with_no_ink_in_it_and_its_caption_is_text(tmp_path, mode):
    canvas = canvas_with_text((220, 280), 25)
    tones = picture("cgp", (700, 520))[..., 0]
    y, x = np.mgrid[:520, :700]
    screen = 127.5 + 63 * (np.cos((x + y) * 1.2) + np.cos((x - y) * 1.2))
    dots = np.dstack([(tones > screen) * np.uint8(255)] * 3)
    box = canvas.picture("cgp", height=520 * 72 / 300, width=700 * 72 / 300, caption="The old beacon.", pixels=dots).box
    with book_of(tmp_path, [scanned(canvas.page())], **mode) as book:
        (graphic,) = book[0].graphics
        assert np.abs(np.subtract(graphic.box, box)).max() < 16
        assert len(graphic.captions) == 1
        shades = ink_shades(file_of(book).page(0), file_of(book), LayerCache())
        assert not shades[slices(graphic.box)].any()
        assert shades[slices(graphic.captions[0])].any()
        seen = cv2.resize(grey(book[0])[slices(box)].astype(np.uint8), (70, 52), interpolation=cv2.INTER_AREA)
        assert np.corrcoef(seen.ravel(), cv2.resize(tones, (70, 52)).ravel())[0, 1] > 0.95


@every_mode
def test_a_white_heading_on_blue_is_legible_and_a_red_one_stays_red(tmp_path, mode):
    canvas = Canvas((220, 220), dpi=300, margin=16)
    canvas.pixels[50:190, 60:-60] = (30, 70, 170)
    canvas.y = 20
    white = canvas.line("Harbour Lights", align="centre", size=14, colour=(255, 255, 255)).box
    canvas.y = 58
    red = canvas.line("Rubric", colour=(200, 20, 20)).box
    black = canvas.text(prose(50, seed=3)).box
    scan = scanned(canvas.page())
    with book_of(tmp_path, [scan], **mode) as book:
        page = rgb(book[0])
    assert contrast(-page[slices(white)][..., 0], scan.ink[slices(white)] > 200) > 120
    red_ink, black_ink = (page[slices(box)][scan.ink[slices(box)] > 240].mean(axis=0) for box in (red, black))
    assert red_ink[0] > red_ink[1] + 90
    assert np.ptp(black_ink) < 25


def test_layers_line_up_on_a_page_of_odd_size(tmp_path):
    canvas = Canvas((1001 * 72 / 300, 1403 * 72 / 300), dpi=300, margin=10)
    canvas.text(prose(120, seed=4))
    canvas.y = 240
    box = canvas.picture("ccp", height=80).box
    scan = scanned(canvas.page())
    with book_of(tmp_path, [scan]) as book:
        assert book[0].size == (1001, 1403)
        page = rgb(book[0])
    for part in (slices(grown(box, 8, scan.size)), slice(0, 400)):
        scores = [psnr(np.roll(page, move, (0, 1))[part], scan.pixels[part]) for move in np.ndindex(3, 3)]
        assert np.argmax(scores) == 0
        assert psnr(np.roll(page, (-1, -1), (0, 1))[part], scan.pixels[part]) < scores[0]


def test_text_in_a_deep_shadow_is_ink_and_a_noisy_black_surround_is_not(tmp_path):
    scan = scanned(canvas_with_text().page(), gutter=0.5, uneven=0.25, border=20, noise=5)
    with book_of(tmp_path, [scan]) as book:
        shades = ink_shades(file_of(book).page(0), file_of(book), LayerCache())
        assert psnr(rgb(book[0]), scan.pixels) > 26
        drawn = grey(book[0])
    # In the deepest shadow it is left to the tone layer.
    assert shades[scan.ink > 230].astype(bool).mean() > 0.8
    assert (drawn[scan.ink > 230] < 128).mean() > 0.99
    assert not shades[:60].any()
    inside = slices(grown(scan.truth.sheet, -25, scan.size))
    assert not shades[inside][cv2.dilate(scan.ink, np.ones((5, 5), np.uint8))[inside] == 0].any()


@pytest.mark.parametrize(("dpi", "levels"), [(130, 4), (300, 2)])
def test_small_type_gets_four_shades_and_large_type_two(tmp_path, dpi, levels):
    canvas = Canvas((220, 160), dpi=dpi, margin=16)
    canvas.text(prose(70))
    with book_of(tmp_path, [scanned(canvas.page())]) as book:
        assert len(file_of(book).page(0).ink.shades) == levels


@pytest.mark.parametrize(("dpi", "is_reduced"), [(100, False), (400, True)])
def test_only_a_finely_scanned_picture_is_stored_smaller(dpi, is_reduced):
    soft = cv2.GaussianBlur(picture("ccp", (600, 400)), (0, 0), 2)
    budget = budget_for(Options(), dpi)
    assert (best_reduction(soft, budget.picture_step, budget.most_reduction) > 1) == is_reduced
