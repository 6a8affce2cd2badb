from dataclasses import replace

import cv2
import numpy as np
import pytest

from ebk_codec.geometry import slices
from ebk_codec.rectify.apply import prepare_page
from tests.codec.rectify.sheets import (
    MM,
    SIZE,
    canvas,
    colour_change,
    full_page,
    laid_back,
    lost_marks,
    stray_pixels,
    tone_error,
)
from tests.sample import bilevel, picture, prose, scanned


def lone_page_number():
    page = canvas()
    page.bottom = 330
    page.text(prose(300))
    page.y += 25 * MM
    page.line("7", align="centre")
    return page


def marginal_note():
    page = canvas()
    page.right = 225
    page.text(prose(300))
    page.left, page.right, page.y = 245, 295, 200
    page.text("See the first\nchapter.", size=7)
    return page


def footnote_under_a_rule():
    page = canvas()
    page.bottom = 370
    page.text(prose(300))
    page.y = 395
    page.rule(length=SIZE[0], thickness=1)
    page.line("1 As above.", size=7)
    return page


def contents_without_leaders():
    page = canvas()
    page.right = 290
    page.contents([(title, str(9 * at + 1)) for at, title in enumerate(prose(14).split())], leaders=False)
    return page


def dedication():
    page = canvas()
    page.y = 180
    page.line("To my mother", align="centre")
    return page


def leaders_and_accents():
    page = canvas()
    page.contents([(f"Été à Nîmes, minimum 3.14 ({at})", str(at)) for at in range(14)])
    return page


SPARSE = [lone_page_number, marginal_note, footnote_under_a_rule, contents_without_leaders, dedication]


@pytest.mark.parametrize("make", SPARSE)
@pytest.mark.parametrize("treatment", ["plain", "bordered", "bilevel"])
def test_outlying_text_is_kept_and_nothing_else(clean, make, treatment):
    scan = scanned(make().page(), **({} if treatment == "plain" else {"border": 22, "skew": 1.5}))
    scan = bilevel(scan, 170) if treatment == "bilevel" else scan
    pages = clean(scan)
    assert len(pages) == 1
    assert lost_marks(pages, scan) == 0
    # The last line of the contents touches the leaf's edge, and a sliver of that stays with it.
    assert stray_pixels(pages, scan) <= 150 * (make is contents_without_leaders)


def test_a_printed_black_frame_stays_with_its_dedication(clean):
    page = dedication()
    cv2.rectangle(page.pixels, (90, 120), (535, 800), (0, 0, 0), 12)
    cv2.rectangle(page.ink, (90, 120), (535, 800), 255, 12)
    scan = scanned(page.page())
    (cleaned,) = clean(scan)
    assert lost_marks([cleaned], scan) == 0
    assert laid_back(cleaned, scan.size)[scan.ink == 255].mean() < 45


@pytest.mark.parametrize("ink", [0, 130])
def test_dots_and_accents_are_kept_among_dust(clean, ink):
    page = leaders_and_accents()
    page.pixels[:] = np.maximum(page.pixels, ink)
    rng = np.random.default_rng(0)
    page.pixels[rng.integers(0, 900, 300), rng.integers(0, 600, 300)] = 120
    scan = scanned(page.page(), border=15)
    assert lost_marks(clean(scan), scan) == 0


def test_a_dark_photograph_near_the_black_border_is_whole(clean):
    page = canvas(margin=5 * MM)
    page.picture("ccp", pixels=picture("ccp", (page.px(page.right - page.left), page.px(200))) // 4)
    page.left, page.right = 40, 260
    page.text(prose(200))
    scan = scanned(page.page(), border=25, paper=(250, 250, 250))
    (cleaned,) = clean(scan)
    assert tone_error(cleaned, scan, page.pixels, scan.truth.graphics[0].box) < 5
    assert cleaned.pixels.shape[1] < scan.size[0] - 40


@pytest.mark.parametrize("border", [0, 20])
@pytest.mark.parametrize("kind", ["ccp", "cgp", "scp"])
def test_a_full_bleed_plate_is_whole_in_its_own_colours(clean, kind, border):
    page = canvas(margin=0)
    page.picture(kind, height=SIZE[1] - 1)
    scan = scanned(page.page(), border=border)
    (cleaned,) = clean(scan)
    left, top, right, bottom = scan.truth.graphics[0].box
    assert colour_change(cleaned, scan, (left + 6, top + 6, right - 6, bottom - 6)) < 2


@pytest.mark.parametrize("cloth", [(20, 30, 80), (90, 20, 25), (25, 25, 25)])
def test_a_dark_cover_is_whole_in_its_own_colours(clean, cloth):
    page = canvas()
    page.pixels[:] = cloth
    page.y = 120
    page.heading("THE TIDES", colour=(230, 200, 110), size=26)
    page.heading("and other essays", colour=(230, 200, 110))
    scan = scanned(page.page())
    cover, *_ = clean(scan, scanned(full_page()), scanned(full_page()))
    assert cover.pixels.shape == scan.pixels.shape
    assert tone_error(cover, scan, page.pixels, (0, 0, *scan.size)) < 3


def test_white_type_on_black_is_left_alone(clean):
    negative = 255 - scanned(full_page(), grey=True).pixels
    assert np.array_equal(clean(negative)[0].pixels, negative)


def test_a_paper_label_is_not_cut_out_of_its_cover(clean):
    page = canvas()
    page.pixels[:] = (30, 60, 40)
    page.pixels[200:400, 130:500] = 255
    page.y = 130
    page.heading("The Tides")
    scan = scanned(page.page())
    assert np.abs(clean(scan)[0].pixels.astype(int) - scan.pixels).max() <= 1


@pytest.mark.parametrize("width", [SIZE[0], 170])
def test_a_picture_that_runs_off_a_page_of_text_is_whole(clean, width):
    page = canvas()
    box = (0, 0, page.px(width), page.px(170))
    page.pixels[slices(box)] = picture("ccp", box[2:]) * 0.7
    page.y = 190
    page.text(prose(200))
    scan = scanned(page.page(), paper=(255, 255, 255), uneven=0)
    (cleaned,) = clean(scan)
    assert tone_error(cleaned, scan, page.pixels, box) < 5
    assert lost_marks([cleaned], scan) == 0


@pytest.mark.parametrize("top", [0, 30])
def test_a_white_heading_on_a_bar_is_kept(clean, top):
    page = canvas()
    box = (0, page.px(top), page.px(SIZE[0]), page.px(top + 40))
    page.pixels[slices(box)] = (20, 50, 140)
    page.y = top + 10
    page.heading("Tides and Currents", colour=(255, 255, 255))
    page.y = top + 60
    page.text(prose(300))
    scan = scanned(page.page(), paper=(255, 255, 255), uneven=0)
    assert tone_error(clean(scan)[0], scan, page.pixels, box) < 10


def test_a_strip_of_the_facing_page_is_removed(clean):
    own, facing = full_page(), full_page(seed=1)
    strip = canvas((SIZE[0] + 62, SIZE[1]))
    strip.pixels[:] = np.hstack([own.pixels, facing.pixels])[:, : strip.pixels.shape[1]]
    strip.ink[:, : own.size[0]] = own.ink
    scan = scanned(strip.page(), gutter=SIZE[0] / (SIZE[0] + 62), skew=0.6)
    pages = clean(scan)
    assert lost_marks(pages, scan) == 0
    assert stray_pixels(pages, scan) == 0
    assert pages[0].record.flags == ()

    # With no gutter it may be a column of notes, and must not go without a word.
    (without_gutter,) = clean(bilevel(scanned(strip.page())))
    is_kept = stray_pixels([without_gutter], replace(scan, ink=strip.ink)) > 4000
    assert is_kept or "facing page" in without_gutter.record.flags[0]


def test_the_fore_edge_of_a_thick_book_is_removed(clean):
    page = full_page()
    stripes = np.random.default_rng(0).uniform(0.55, 0.8, 60).repeat(2)[:, None] * (255, 225, 200)
    edge = np.broadcast_to(stripes.astype(np.uint8), (page.size[1], 120, 3))
    wider = replace(page, pixels=np.hstack([page.pixels, edge]), ink=np.pad(page.ink, ((0, 0), (0, 120))))
    scan = scanned(wider, border=15)
    pages = clean(scan)
    assert lost_marks(pages, scan) == 0
    assert stray_pixels(pages, scan) == 0


def test_large_initials_and_a_head_rule_near_the_edge_are_not_dirt(clean):
    page = canvas()
    page.y = 15
    page.rule(thickness=1.2)
    page.left, page.y = 7, 40
    for initial in "ODE":
        page.line(initial, size=26)
        page.y -= 8
    page.left = 40
    page.text(prose(200))
    scan = scanned(page.page(), border=15)
    assert lost_marks(clean(scan), scan) == 0


@pytest.mark.parametrize(("note", "border"), [("Y 3268", 15), ("7", 0)])
def test_a_shelf_mark_or_page_number_on_the_brink_of_the_leaf_is_kept(clean, note, border):
    page = canvas()
    page.text(prose(200))
    for layer, colour in ((page.pixels, (0, 0, 0)), (page.ink, 255)):
        cv2.putText(layer, note, (220, 934), cv2.FONT_HERSHEY_SIMPLEX, 1.3, colour, 3)
    scan = scanned(page.page(), border=border)
    assert lost_marks(clean(scan), scan) == 0


def test_text_that_the_scan_cuts_through_is_kept(clean):
    page = full_page(columns=2)
    cut = replace(page, pixels=page.pixels[100:-100, 100:-100], ink=page.ink[100:-100, 100:-100])
    scan = scanned(cut)
    assert lost_marks(clean(scan), scan) == 0


def test_white_black_and_blank_pages_keep_their_places(clean):
    blank = scanned(canvas().page(), border=10)
    white, black = np.full((900, 600), 255, np.uint8), np.zeros((900, 600), np.uint8)
    pages = clean(white, black, scanned(full_page()), blank, white)
    assert [page.pixels.mean() for page in (*pages[:2], *pages[3:])] == [255, 0, 255, 255]
    assert [page.pixels.min() for page in clean(blank, blank, blank)] == [255] * 3


@pytest.mark.parametrize("size", [(1, 1), (2, 3), (7, 5), (40, 1), (1, 40), (30, 31), (900, 12), (12, 900)])
@pytest.mark.parametrize("split", ["auto", "yes"])
def test_odd_sizes_give_pages(plan, size, split):
    noise = np.random.default_rng(0).integers(0, 256, (*size[::-1], 3), np.uint8)
    scans = noise, noise[..., 0] // 128 * 255, np.full_like(noise, 200)
    plans = plan(*scans, split=split).pages
    pages = list(map(prepare_page, plans))
    assert [page.pixels.shape[1::-1] for page in pages] == [page.record.size for page in pages]
    assert {page.record.source.file for page in pages} == {"0.tif", "1.tif", "2.tif"}


def test_the_outer_columns_of_a_ruled_page_are_kept(clean):
    page = canvas(margin=14)
    frames = page.columns(prose(700), 5, gap=10, size=7)
    for x in [frame.box[0] - 10 for frame in frames] + [frames[-1].box[2] + 10]:
        page.pixels[20:-20, x : x + 2], page.ink[20:-20, x : x + 2] = 0, 255
    scan = scanned(page.page(), border=20)
    pages = clean(scan)
    assert len(pages) == 1
    shown = laid_back(pages[0], scan.size).min(axis=2)
    assert all(shown[slices(word.box)].min() < 128 for word in scan.truth.words)


def test_a_caption_that_runs_up_the_edge_is_kept(clean):
    caption = canvas((SIZE[1], 16), margin=2)
    caption.line("The harbour at low water, from the north pier", align="centre")
    page = canvas()
    page.right = 250
    page.picture("cgp", height=370)
    strip = np.s_[:, -60 : -60 + len(caption.ink)]
    page.pixels[strip], page.ink[strip] = np.rot90(caption.pixels), np.rot90(caption.ink)
    scan = scanned(page.page(), border=20)
    assert lost_marks(clean(scan), scan) == 0
