import cv2
import numpy as np
import pytest

from ebk_codec.imaging.arrays import luma
from ebk_codec.rectify.planning.resolution import trusted_dpi
from tests.analysed import measure_typesetting
from tests.codec.rectify.sheets import SIZE, canvas, full_page, is_less_its_grain, lost_marks
from tests.sample import bilevel, picture, prose, scanned


def true_type(page):
    """The height of the lines and their pitch."""
    lines = np.array(page.truth.texts[0].lines)
    return np.median(lines[:, 3] - lines[:, 1]), np.median(np.diff(lines[:, 3]))


def vertical_page():
    """Columns of square characters, each a few strokes."""
    rng = np.random.default_rng(0)
    pixels = np.full((900, 640), 255, np.uint8)
    for x in range(80, 560, 34):
        for y in range(80, 800, 21):
            for across, down in rng.integers(0, 18, (3, 2)).tolist():
                cv2.line(pixels, (x, y + down), (x + 17, y + down), 0)
                cv2.line(pixels, (x + across, y), (x + across, y + 17), 0)
    return pixels


def turned(pixels, angle):
    size = pixels.shape[1::-1]
    return cv2.warpAffine(pixels, cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), angle, 1), size, borderValue=255)


@pytest.mark.parametrize("dpi", [50, 100, 200, 600])
def test_type_is_measured_at_any_resolution(dpi):
    page = full_page((220, 300), dpi=dpi, margin=25)
    height, pitch = true_type(page)
    metrics = measure_typesetting(scanned(page, skew=3, border=20, grey=True, noise=0).pixels).metrics
    assert metrics.height == pytest.approx(height, rel=0.12, abs=1)
    assert metrics.height + metrics.leading == pytest.approx(pitch, rel=0.05)
    assert 0.45 < metrics.x_height / metrics.height < 0.7
    assert not metrics.vertical


@pytest.mark.parametrize("angle", [0, 2.3, -11])
def test_vertical_type(angle):
    found = measure_typesetting(turned(vertical_page(), angle))
    assert found.metrics.vertical
    assert found.metrics.height == pytest.approx(18, abs=2.5)
    assert found.skew.angle == pytest.approx(angle, abs=0.05)


def test_the_dots_of_a_coarse_halftone_do_not_outvote_the_letters():
    page = canvas((220, 280), dpi=300, margin=16)
    page.text(prose(25))
    plain = measure_typesetting(scanned(page.page(), grey=True).pixels).metrics
    y, x = np.mgrid[:520, :700]
    screen = 127.5 + 63 * (np.cos((x + y) * 0.6) + np.cos((x - y) * 0.6))
    page.pixels[520:1040, 100:800] = ((picture("cgp", (700, 520))[..., 0] > screen) * 255)[..., None]
    assert measure_typesetting(scanned(page.page(), grey=True).pixels).metrics.height == pytest.approx(
        plain.height, rel=0.1
    )


def test_pages_without_type_have_no_metrics():
    noise = np.random.default_rng(0).integers(0, 256, (500, 400), np.uint8)
    for pixels in (noise, np.zeros_like(noise), noise | 255, luma(picture("ccp", (400, 500)))):
        assert measure_typesetting(pixels).metrics is None


@pytest.mark.parametrize("angle", [-15, -0.4, 0.15, 7, 15])
def test_a_turned_page_is_straightened(clean, angle):
    scan = scanned(full_page(), skew=angle, border=50)
    (page,) = clean(scan)
    assert page.record.source.skew == pytest.approx(angle, abs=0.05)
    assert measure_typesetting(luma(page.pixels)).skew.angle == pytest.approx(0, abs=0.05)
    assert lost_marks([page], scan) == 0
    assert page.pixels.shape[1::-1] == pytest.approx(full_page().size, abs=20)


def test_columns_whose_lines_are_not_level_do_not_tilt_the_page():
    pixels = luma(full_page(columns=2).pixels).copy()
    pixels[:, 312:] = np.roll(pixels[:, 312:], 2, axis=0)
    assert measure_typesetting(pixels).skew.angle == pytest.approx(0, abs=0.05)


def test_a_straight_page_is_not_resampled(clean):
    scan = scanned(full_page(), skew=0.04)
    assert is_less_its_grain(clean(scan, enhance=False)[0].pixels, scan)


def test_a_bilevel_page_gets_greys_only_where_it_is_turned(clean):
    straight, crooked = (bilevel(scanned(full_page(), skew=skew), 170) for skew in (0.14, 2))
    (kept,), (resampled,) = clean(straight), clean(crooked)
    assert kept.bilevel
    assert kept.record.source.skew == pytest.approx(0.14, abs=0.05)
    assert np.array_equal(kept.pixels, straight.pixels)
    assert resampled.bilevel
    assert len(np.unique(resampled.pixels)) > 100


@pytest.mark.parametrize("seed", range(3))
def test_a_photograph_alone_is_left_alone(clean, seed):
    photo = picture("ccp", (700, 500), seed=seed)
    (page,) = clean(photo)
    assert np.abs(page.pixels.astype(int) - photo).max() <= 1


def test_a_plate_is_turned_by_its_caption(clean):
    page = canvas()
    page.picture("cgp", height=300, caption="The harbour at low water, seen from the north.")
    assert clean(scanned(page.page(), skew=3))[0].record.source.skew == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("tag", [None, 1, 72, 1200])
def test_a_wrong_tag_changes_nothing_but_the_notes(plan, clean, tag):
    scan = scanned(full_page(), skew=1, border=12)
    (right,), (wrong,) = clean(scan), clean(scan, tag=tag)
    assert np.array_equal(wrong.pixels, right.pixels)
    assert (wrong.expected_type, wrong.record.source, wrong.record.dpi) == (
        right.expected_type,
        right.record.source,
        right.record.dpi,
    )
    (note,) = plan(scan, tag=tag, as_scanned=True).notes
    assert "assumed 150 dpi" in note


def test_a_likely_tag_is_believed_and_the_option_overrides_it(plan):
    scan = scanned(full_page(SIZE))
    believed, told = plan(scan, tag=170), plan(scan, tag=72, dpi=400)
    assert (believed.pages[0].dpi, believed.notes) == (170, ())
    assert (told.pages[0].dpi, told.notes) == (400, ())


@pytest.mark.parametrize(
    ("tag", "size", "height", "dpi"),
    [
        (96, (1800, 2700), 38, 300),
        (96, (800, 1100), 13, 96),
        (600, (1100, 1500), 18, 150),
        (600, (1900, 2900), 88, 600),
        (0, (1800, 2700), None, 300),
        (72, (1800, 2700), None, 300),
        (400, (1800, 2700), None, 400),
    ],
)
def test_trusted_dpi(tag, size, height, dpi):
    assert trusted_dpi(tag, size, height) == dpi
