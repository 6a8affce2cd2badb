import cv2
import numpy as np
import pytest

from ebk_codec import ScanCorrection, Zone
from ebk_codec.geometry import slices
from ebk_codec.imaging.arrays import luma
from ebk_codec.imaging.polygons import corners
from tests.codec.rectify.sheets import canvas, full_page, ink_shown, laid_back, stray_pixels, tone_error
from tests.sample import picture, prose, scanned


def half_page():
    page = canvas()
    page.bottom = 220
    page.text(prose(200))
    return page


@pytest.mark.parametrize("paper", [(243, 234, 212), (190, 160, 115), (150, 150, 150)])
def test_paper_becomes_pure_white_and_ink_neutral_black(clean, paper):
    scan = scanned(full_page(dpi=200), paper=paper, uneven=0.15, gutter="left", skew=1, border=10)
    (page,) = clean(scan)
    assert stray_pixels([page], scan) < 10
    ink = laid_back(page, scan.size)[scan.ink == 255].mean(axis=0)
    assert ink.max() < 45
    assert np.ptp(ink) < 6


def test_strokes_keep_their_weight_and_their_grey_edges(clean):
    scan = scanned(full_page(dpi=300, size=(200, 260)))
    shown = ink_shown(clean(scan), scan)
    assert (shown > 127).sum() == pytest.approx((scan.ink > 127).sum(), rel=0.06)
    assert ((shown > 30) & (shown < 225)).sum() > 0.3 * (shown > 127).sum()


def test_show_through_goes(clean):
    page = half_page()
    back = cv2.GaussianBlur(full_page(seed=2).ink[:, ::-1], (0, 0), 1.8)
    page.pixels[:] = page.pixels * (1 - 0.25 * back[..., None] / 255)
    scan = scanned(page.page())
    assert stray_pixels(clean(scan), scan) < 20


@pytest.mark.parametrize("colour", [(195, 195, 195), (190, 170, 230), (230, 110, 110)])
@pytest.mark.parametrize("place", [(200, 700), (30, 905)])
def test_pencil_notes_and_stamps_survive(clean, colour, place):
    page, note = half_page(), np.zeros(full_page().size[::-1], np.uint8)
    cv2.putText(note, "ex libris", place, cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 1, 255, 1, cv2.LINE_AA)
    page.pixels[note > 100] = colour
    scan = scanned(page.page())
    shown = laid_back(clean(scan)[0], scan.size)[note > 100]
    assert (shown.min(axis=1) < 235).mean() > 0.95
    assert shown.mean(axis=0) - shown.mean() == pytest.approx(colour - np.mean(colour), abs=25)


def test_a_red_heading_stays_red(clean):
    page = canvas()
    heading = page.heading("Of the Tides", colour=(200, 30, 30), size=24)
    page.text(prose(250))
    scan = scanned(page.page())
    window = slices(heading.box)
    red, green, blue = laid_back(clean(scan)[0], scan.size)[window][scan.ink[window] == 255].mean(axis=0)
    assert red > 170
    assert max(green, blue) < 70


@pytest.mark.parametrize("palest", [235, 252])
def test_a_photograph_keeps_its_pale_sky_and_its_shadows(clean, palest):
    page = half_page()
    tones = np.linspace(palest, 30, 300)[:, None, None] + np.zeros((1, 400, 3))
    page.y = 240
    box = page.picture("cgp", pixels=tones.astype(np.uint8)).box
    scan = scanned(page.page(), uneven=0, noise=1)
    shown = luma(laid_back(clean(scan)[0], scan.size))[slices(box)][4:-4, 10:-10].mean(axis=1)
    printed = tones[4:-4, 0, 0]
    errors = np.abs(shown - shown.clip(printed, 255 * 0.13 + 0.87 * printed))
    # What fades into the paper meets the white point.
    assert errors[printed < 225].max() < 10
    assert errors.max() < 16


@pytest.mark.parametrize("tint", [(232, 232, 232), (225, 238, 252), (255, 250, 205)])
def test_a_light_tint_under_text_survives(clean, tint):
    page = half_page()
    page.pixels[500:800, 70:555] = tint
    page.y, page.bottom = 255, 350
    page.text(prose(60))
    scan = scanned(page.page())
    shown = laid_back(clean(scan)[0], scan.size)[510:790, 80:545]
    assert np.median(shown, axis=(0, 1)) == pytest.approx(255 * 0.13 + 0.87 * np.array(tint), abs=8)


def test_a_plate_keeps_its_colours_in_white_margins(clean):
    page = canvas()
    page.picture("ccp", height=320, caption="Evening.")
    scan = scanned(page.page())
    (cleaned,) = clean(scan)
    assert tone_error(cleaned, scan, page.pixels, scan.truth.graphics[0].box) < 4
    assert stray_pixels([cleaned], scan) == 0


@pytest.mark.parametrize("kind", ["photograph", "background"])
def test_a_zone_does_not_change_the_colours_of_a_plate(clean, kind):
    page = canvas()
    page.picture("ccp", height=320, caption="Evening.")
    scan = scanned(page.page())
    box = scan.truth.graphics[0].box
    zone = Zone(kind, corners(box if kind == "photograph" else (5, 5, 20, 20)))
    (zoned,) = clean(scan, corrections={0: ScanCorrection(zones=(zone,))})
    assert tone_error(zoned, scan, page.pixels, box) < 4


@pytest.mark.parametrize("left", [0, 50])
def test_the_even_ground_and_the_highlights_of_a_plate_are_not_paper(clean, left):
    page = canvas()
    plate = page.pixels[60:820, left:570]
    plate[:] = np.linspace(200, 150, plate.shape[1])[:, None]
    for at in range(6):
        cv2.ellipse(plate, (150 + 50 * at, 120 * at + 60), (110, 30), 14, 0, 360, (90, 90, 90), cv2.FILLED)
        cv2.line(plate, (0, 120 * at + 120), (500, 120 * at), (60, 60, 60), 3)
    cv2.circle(plate, (300, 740), 60, (240, 240, 240), cv2.FILLED)
    scan = scanned(page.page())
    (cleaned,) = clean(scan)
    assert cleaned.record.source.to_scan[1] == 0
    assert tone_error(cleaned, scan, page.pixels, (left + 8, 68, 562, 812)) < 10
    assert cleaned.pixels[-40:].min() == 255


def test_a_wide_sky_is_not_the_paper_of_a_scanned_book(clean):
    page = canvas(margin=12)
    sky = np.linspace(190, 215, 830)[:, None] + np.zeros(570)
    sky[600:] = luma(picture("cgp", (570, 230))) // 2
    box = page.picture("cgp", pixels=np.dstack([sky.astype(np.uint8)] * 3), caption="The bog.").box
    scans = [scanned(each, uneven=0) for each in (*(full_page(seed=seed) for seed in range(3)), page.page())]
    assert np.median(laid_back(clean(*scans)[3], scans[3].size)[slices(box)][:500]) < 225


def test_a_page_of_pencil_is_not_made_bold(clean):
    pencil = half_page()
    pencil.pixels[:] = np.maximum(pencil.pixels, 180)
    *_, page = clean(scanned(full_page()), scanned(full_page()), scanned(pencil.page()))
    assert 140 < np.quantile(page.pixels, 0.003) < 215
