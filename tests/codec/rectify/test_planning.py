import pickle
from dataclasses import replace

import numpy as np
import pytest

from ebk_codec.corrections.model import PageCorrection, ScanCorrection, Zone
from ebk_codec.encoder.drafting import code_page
from ebk_codec.errors import InputError
from ebk_codec.geometry import IDENTITY, transformed
from ebk_codec.options import Options
from ebk_codec.rectify.apply import prepare_page
from ebk_codec.rectify.planning.batches import like_sizes
from ebk_codec.rectify.planning.book import plan_book
from ebk_codec.scans.finding import find_scans
from tests.codec.rectify.sheets import canvas, full_page, ink_shown, is_less_its_grain, laid_back, lost_marks, text_box
from tests.sample import prose, scanned, spread


def rectangle(left, top, right, bottom):
    return (left, top), (right, top), (right, bottom), (left, bottom)


def bound_page(number, top=40, words=400):
    """Odd and even pages have mirrored margins, and each lies a little differently on the scanner."""
    page = canvas()
    shift = 10 if number % 2 else -10
    page.left, page.right, page.y = page.left + shift, page.right + shift, top
    page.text(prose(words, seed=number))
    border = (10 + 3 * number, 28 - 4 * number, 30 - 3 * number, 6 + 5 * number)
    return scanned(page.page(), border=border, skew=0.5 * number - 1, seed=number)


def test_like_pages_get_one_size_and_their_text_one_place(clean):
    pages = clean(*(bound_page(number) for number in range(4)), bound_page(4, words=60), bound_page(5, top=200))
    assert len({page.pixels.shape for page in pages}) == 1
    assert pages[0].pixels.shape[1::-1] == pytest.approx(full_page().size, abs=20)
    lefts, tops, _, _ = np.array([text_box(page) for page in pages]).T
    assert np.ptp(lefts) <= 4
    assert np.ptp(tops[:5]) <= 4
    assert tops[5] - tops[0] == pytest.approx(canvas().px(160), abs=6)
    assert len({page.expected_type for page in pages}) == 1
    assert [page.record.flags for page in pages] == [()] * len(pages)


def test_fold_outs_and_other_resolutions_keep_their_own_size_and_type(plan):
    usual = scanned(full_page())
    pages = plan(usual, scanned(full_page((700, 450))), usual, scanned(full_page(dpi=225))).pages
    assert [page.size for page in pages[:3]] == [usual.size, (1458, 938), usual.size]
    assert np.divide(pages[3].size, 225) == pytest.approx(np.divide(usual.size, 150), abs=1 / 225)
    assert pages[3].metrics.height == pytest.approx(1.5 * pages[0].metrics.height, rel=0.12)
    assert [page.dpi for page in pages] == [150, 150, 150, 225]


def test_a_title_page_takes_the_type_of_the_book(plan):
    title = canvas()
    for line in ("A History", "of the Tides", "in Two Parts"):
        title.heading(line, size=24)
    first, second, _ = plan(scanned(title.page()), scanned(full_page()), scanned(full_page())).pages
    assert first.metrics == second.metrics


def test_a_picture_that_passes_for_paper_darker_than_the_books_is_left_alone(clean):
    page = canvas()
    page.pixels[:] = 185
    page.pixels[200:700, 100:520] = np.linspace(40, 130, 420)[:, None]
    _, plate = clean(scanned(full_page()), scanned(page.page()))
    assert 150 < np.median(plate.pixels[60:150, 100:500]) < 215


def test_margins_that_a_border_leaves_too_narrow_are_widened(clean):
    (page,) = clean(scanned(full_page(margin=6), border=20))
    assert min(text_box(page)[:2]) > 1.3 * page.expected_type.height


def test_like_sizes():
    assert like_sizes([(100, 150), (300, 200), (104, 147), (98, 152), (310, 205), (100, 200)]) == [
        [0, 2, 3],
        [1, 4],
        [5],
    ]


@pytest.mark.parametrize("options", [{"as_scanned": True}, {"profile": "lossless"}])
def test_as_scanned_touches_nothing_but_measures_the_skew(plan, options):
    scans = [scanned(full_page((200, 250)), skew=number - 3, border=10, grey=True) for number in range(7)]
    for scan, page in zip(scans, plan(*scans, **options).pages, strict=True):
        assert np.array_equal(prepare_page(page, lossless=True).pixels, scan.pixels)
        assert is_less_its_grain(prepare_page(page).pixels, scan)
        source = code_page(Options(ocr=False, **options), page).record.source
        assert source.skew == pytest.approx(scan.truth.skew, abs=0.1)
        assert (source.frame, source.to_scan) == (rectangle(0, 0, *scan.size), IDENTITY)


def test_each_switch_turns_off_its_own_step(clean):
    scan = scanned(full_page(), skew=2, border=25)
    (unturned,), (uncropped,), (plain,) = (clean(scan, **{step: False}) for step in ("deskew", "crop", "enhance"))
    assert unturned.record.source.to_scan[1] == 0
    assert unturned.record.source.skew == pytest.approx(2, abs=0.05)
    assert (unturned.pixels < 60).mean() < 0.08 < 0.2 < (uncropped.pixels < 60).mean()
    assert uncropped.pixels.shape[1] >= scan.size[0]
    assert np.median(uncropped.pixels[300:700, 200:500]) == 255
    assert np.median(plain.pixels, axis=(0, 1)) == pytest.approx(
        np.median(scan.pixels[99:-99, 99:-99], axis=(0, 1)), abs=5
    )
    assert plain.pixels[:, :5].min() > 150
    assert [lost_marks([page], scan) for page in (unturned, uncropped, plain)] == [0, 0, 0]
    assert is_less_its_grain(clean(scan, deskew=False, crop=False, enhance=False)[0].pixels, scan)


def test_the_frame_is_the_paper(clean):
    scan = scanned(full_page(), border=(10, 20, 30, 40))
    assert np.array(clean(scan)[0].record.source.frame) == pytest.approx(np.array(rectangle(*scan.truth.sheet)), abs=12)


def test_plans_are_small_picklable_and_repeatable(tmp_path):
    sources = find_scans([scanned(full_page(), skew=1, border=9).save(tmp_path / "a.png")])
    calls = []

    def run(function, items):
        calls.append(items)
        return (pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(function))(item))) for item in items)

    book = plan_book(sources, Options(), {}, run)
    assert [[task.scan for task in tasks] for tasks in calls] == [sources]
    assert repr(book) == repr(plan_book(sources, Options(), {}, map))
    assert "np." not in repr(book)
    assert len(pickle.dumps(book.pages[0])) < 3000


def test_an_untouched_jpeg_is_passed_on(tmp_path):
    sources = find_scans([scanned(full_page()).save(tmp_path / "a.jpg")])
    kept, cleaned = (
        prepare_page(plan_book(sources, Options(as_scanned=on), {}, map).pages[0], lossless=on) for on in (True, False)
    )
    assert kept.jpeg is not None
    assert cleaned.jpeg is None


@pytest.mark.parametrize("as_scanned", [False, True])
def test_bad_scans_become_flagged_placeholders_only_when_asked(tmp_path, as_scanned):
    paths = [scanned(full_page((200, 250))).save(tmp_path / f"{name}.png") for name in "abcd"]
    paths[1].write_bytes(paths[1].read_bytes()[:20])
    sources = find_scans([tmp_path], skip_bad=True)
    paths[2].write_bytes(b"")
    with pytest.raises(InputError, match=r"c\.png"):
        plan_book(sources[2:], Options(as_scanned=as_scanned), {}, map)
    plans = plan_book(sources, Options(as_scanned=as_scanned, skip_bad=True), {}, map).pages
    paths[3].unlink()
    pages = [prepare_page(plan) for plan in plans]
    assert [page.pixels.shape[1::-1] for page in pages] == [plan.size for plan in plans]
    assert pages[0].record.flags == ()
    for page, path in zip(pages[1:], paths[1:], strict=True):
        assert path.name in page.record.flags[0]
        assert page.pixels.min() == 0
    with pytest.raises(InputError, match=r"d\.png"):
        prepare_page(replace(plans[3], skip_bad=False))


def test_corrections_of_the_split(plan):
    pair, single = scanned(spread(full_page(), full_page()), gutter=0.5), scanned(full_page(columns=2))
    corrections = {0: ScanCorrection(split="no"), 1: ScanCorrection(split=312, right=PageCorrection(skew=1))}
    whole, left, right = plan(pair, single, corrections=corrections, crop=False).pages
    assert (whole.half, whole.flags) == (None, ())
    assert left.size[0] == pytest.approx(312, abs=1)
    assert right.skew == 1


def test_corrections_of_skew_and_crop(clean):
    scan = scanned(full_page(), border=20)
    (turned,) = clean(scan, deskew=False, corrections={0: ScanCorrection(whole=PageCorrection(skew=-3))})
    assert turned.record.source.to_scan[1] == pytest.approx(np.sin(np.radians(-3)))
    for crop in (rectangle(10, 20, 400, 500), ((100, 140), (500, 100), (550, 600), (150, 640))):
        (page,) = clean(scan, corrections={0: ScanCorrection(whole=PageCorrection(crop=crop))})
        assert np.array(page.record.source.frame) == pytest.approx(np.array(crop), abs=1)


def test_zones_move_with_the_page_and_overrule_the_enhancement(clean):
    page = canvas()
    page.bottom = 200
    page.text(prose(200))
    page.pixels[600:800, 200:400] = np.linspace(255, 235, 200)[:, None, None]
    scan = scanned(page.page(), skew=2, border=10)
    zones = Zone("photograph", rectangle(200, 600, 460, 840)), Zone("background", rectangle(60, 80, 600, 200))
    (plain,), (zoned,) = clean(scan), clean(scan, corrections={0: ScanCorrection(zones=zones)})
    back = [transformed(point, zoned.record.source.to_scan) for point in zoned.zones[0].points]
    assert np.array(back) == pytest.approx(np.array(zones[0].points), abs=0.02)
    assert ink_shown([zoned], scan)[85:195, 65:595].max() == 0 < ink_shown([plain], scan)[85:195, 65:595].max()
    assert (
        laid_back(zoned, scan.size)[780:800, 250:400].mean()
        < 250
        < laid_back(plain, scan.size)[780:800, 250:400].mean()
    )
