from dataclasses import replace

import cv2
import numpy as np
import pytest

from ebk_codec.options import Options
from ebk_codec.rectify.planning.book import plan_book
from ebk_codec.rectify.planning.splits import decide_splits
from ebk_codec.scans.finding import find_scans
from ebk_codec.scene.gutter import Gutter
from ebk_codec.scene.spreads import white_run_projection
from tests.codec.rectify.sheets import canvas, full_page, lost_marks, stray_pixels
from tests.sample import bilevel, prose, scanned, spread

WIDE = (600, 450)


def two_pages(**options):
    return spread(full_page(**options), full_page(seed=1, **options))


def assert_cut_at(pages, scan, x):
    assert [page.source.half for page in pages] == ["left", "right"]
    assert lost_marks(pages, scan) == 0
    assert stray_pixels(pages, scan) == 0
    left, right = (np.array(page.source.frame)[:, 0] for page in pages)
    assert np.sort(left)[2:].mean() == pytest.approx(x, abs=40)
    assert np.sort(right)[:2].mean() == pytest.approx(x, abs=40)


def test_white_runs_tell_text_from_gaps_better_than_white_pixels():
    printed = np.zeros((80, 3), bool)
    printed[::4, 1] = True
    printed[10:25, 2] = True
    blank, text, blot = white_run_projection(printed)
    assert blank == 1
    assert text < 0.05
    assert blot == pytest.approx(0.75**2)


@pytest.mark.parametrize("share", [0.32, 0.5, 0.68])
@pytest.mark.parametrize("shadow", [True, False])
def test_the_cut_follows_the_gutter(clean, share, shadow):
    pair = spread(
        full_page((round(600 * share), 450), margin=30), full_page((round(600 - 600 * share), 450), margin=30)
    )
    scan = scanned(pair, gutter=share if shadow else None, paper=(205, 175, 130))
    assert_cut_at(clean(scan), scan, share * scan.size[0])


@pytest.mark.parametrize("shadow", [0.5, None])
@pytest.mark.parametrize("order", [1, -1])
def test_a_blank_side_is_a_page(clean, shadow, order):
    scan = scanned(spread(*[full_page(), canvas().page()][::order]), gutter=shadow, border=15)
    pages = clean(scan)
    assert_cut_at(pages, scan, scan.size[0] / 2)
    assert pages[::order][1].pixels.min() == 255


@pytest.mark.parametrize("columns", [1, 2])
def test_a_turned_bilevel_spread_with_a_black_gutter(clean, columns):
    pair = two_pages(columns=columns)
    pair.pixels[:, 605:645] = 0
    scan = bilevel(scanned(pair, border=30, skew=-4), 170)
    assert_cut_at(clean(scan), scan, scan.size[0] / 2)


def test_pages_of_two_columns_without_a_shadow(clean):
    scan = scanned(two_pages(columns=2))
    assert_cut_at(clean(scan), scan, scan.size[0] / 2)


def test_each_half_is_turned_on_its_own_and_rtl_swaps_them(clean):
    halves = (scanned(full_page(), skew=skew, paper=(255,) * 3, uneven=0, noise=0) for skew in (1.5, -2))
    pages = clean(scanned(spread(*halves), gutter=0.5), rtl=True)
    assert [page.source.half for page in pages] == ["right", "left"]
    assert [page.source.skew for page in pages] == pytest.approx([-2, 1.5], abs=0.06)
    assert pages[0].pixels.shape == pages[1].pixels.shape


def table(columns, ruled):
    page = canvas(WIDE)
    step = (page.right - page.left) / columns
    for column in range(columns):
        page.left, page.right, page.y = 44 + column * step, 36 + (column + 1) * step, 44
        for row in range(24):
            page.line(f"{prose(1, seed=row + column)[:7]} {row * column}")
            page.y += 3
    if ruled:
        for x in np.linspace(40, 560, columns + 1):
            cv2.line(page.pixels, (page.px(x), page.px(40)), (page.px(x), page.px(410)), (0, 0, 0), 2)
        for y in (40, 410):
            cv2.line(page.pixels, (page.px(40), page.px(y)), (page.px(560), page.px(y)), (0, 0, 0), 2)
    return scanned(page.page())


def map_across(kind):
    page = canvas(WIDE)
    page.picture(kind, height=340, caption="The coast.")
    return scanned(page.page(), gutter=0.5, border=12)


def heading_across():
    page = canvas(WIDE)
    page.heading("A Short Account of the Tides")
    page.columns(prose(700), 2, gap=50)
    return scanned(page.page())


@pytest.mark.parametrize(
    "make",
    [
        lambda: scanned(full_page(columns=2)),
        lambda: scanned(full_page((400, 450), columns=3)),
        lambda: scanned(full_page(WIDE, columns=2)),
        lambda: scanned(full_page(WIDE, columns=3)),
        lambda: scanned(full_page(WIDE)),
        lambda: table(6, ruled=True),
        lambda: table(6, ruled=False),
        lambda: table(2, ruled=True),
        lambda: map_across("scp"),
        lambda: map_across("bwp"),
        heading_across,
    ],
)
def test_single_pages_and_maps_are_not_split(plan, make):
    assert len(plan(make()).pages) == 1


def test_a_map_in_a_book_of_spreads_stays_whole_and_is_flagged(plan):
    pair = scanned(two_pages(), gutter=0.5, border=12)
    pages = plan(pair, map_across("scp"), pair).pages
    assert [page.half for page in pages] == ["left", "right", None, "left", "right"]
    assert [bool(page.flags) for page in pages] == [False, False, True, False, False]
    assert pages[2].size[0] > 1.8 * pages[0].size[0]


def test_a_plate_that_runs_into_the_gutter_is_parted_from_its_text(plan):
    plate = canvas()
    plate.left = 0
    plate.picture("scp", height=350)
    pages = plan(scanned(spread(full_page(), plate.page()), gutter=0.5, border=15, skew=1)).pages
    assert [page.half for page in pages] == ["left", "right"]


def test_the_switch_overrules_the_evidence(plan):
    assert len(plan(scanned(two_pages(), gutter=0.5), split="no").pages) == 1
    assert len(plan(scanned(full_page(columns=2)), split="yes").pages) == 2


def test_the_book_settles_doubtful_scans():
    sure, likely, possible, told = (
        Gutter(verdict, (0, 0), (0, 1)) for verdict in ("sure", "likely", "possible", "told")
    )
    assert decide_splits([sure, sure, possible]) == [True, True, True]
    assert decide_splits([possible]) == [False]
    assert decide_splits([likely]) == [True]
    assert decide_splits([None] * 5 + [likely, told]) == [False] * 5 + [True, True]
    assert decide_splits([None] * 8 + [likely, told]) == [False] * 9 + [True]
    assert decide_splits([replace(sure, blank_side="right")] * 5) == [False] * 5


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("name", "count"), [("binding-example.jpg", 2), ("ndl-karakuri-2.jpg", 2), ("single-microfilm-24.tif", 1)]
)
def test_real_spreads(corpus, name, count):
    assert len(plan_book(find_scans([corpus / "spreads" / name]), Options(), {}, map).pages) == count
