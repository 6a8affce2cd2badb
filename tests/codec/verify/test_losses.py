"""Kinds of content that a clean-up is apt to take for dirt, paper or surround."""

import cv2
import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, encode
from ebk_codec.geometry import slices
from tests.codec.verify.proofs import (
    CLEARING,
    EM,
    HEIGHT,
    MARGIN,
    PROFILES,
    WIDTH,
    body,
    box_of,
    cleaned_book,
    contrast,
    filling,
    kept,
    laid_back,
    lettering,
    scan_of,
    shown,
)
from tests.sample import prose
from tests.sample.pictures import picture
from tests.sample.typesetting import font

LINE = (MARGIN, 520)
both_profiles = pytest.mark.parametrize("profile", PROFILES)


def letter(text, index):
    return lettering(text[index], (LINE[0] + font(EM).getlength(text[:index]), LINE[1]))


def waist(mark, rows, columns):
    """The part of a letter between these fractions of its height and width."""
    left, top, right, bottom = box_of(mark)
    (x0, x1), (y0, y1) = np.interp(columns, (0, 1), (left, right)), np.interp(rows, (0, 1), (top, bottom))
    return mark * filling(tuple(map(round, (x0, y0, x1, y1))))


def worn(text, parts):
    return body() + sum(letter(text, index) for index in range(len(text))) - sum(p * (1 - to) for p, to in parts)


@both_profiles
@pytest.mark.parametrize("as_scanned", [False, True])
def test_worn_strokes_that_tell_letters_apart_are_drawn(tmp_path, profile, as_scanned):
    text = "eat at 18:00 or 1.5 eased"
    bar, side = waist(letter(text, 0), (0.35, 0.62), (0.25, 0.8)), waist(letter(text, 8), (0.3, 0.7), (0, 0.35))
    parts = [(bar, 0.35), (side, 0.35), (letter(text, 17), 0.5), (letter(text, 20), 0.4)]
    scan = scan_of(worn(text, parts))
    page = shown(tmp_path, scan, profile=profile, as_scanned=as_scanned)
    shares = [kept(page, scan, part) for part, _ in parts]
    # The tone curve has deepened all print.
    assert 0.5 < min(shares) <= max(shares) < 2 * kept(page, scan, body())


def test_tiny_type_keeps_its_pale_dots(tmp_path):
    lines = [(20, top) for top in range(20, 480, 18)]
    ink = sum(lettering(prose(11, seed=top), (left, top), em=12) for left, top in lines)[:520, :460]
    ys, xs = np.nonzero(ink > 0.6)
    dots = np.zeros_like(ink)
    dots[ys[::9] + 3, xs[::9]] = 0.27
    dots *= cv2.dilate(ink, np.ones((3, 3))) < 0.02
    scan = np.rint(225 - 190 * np.maximum(ink, dots) + np.random.default_rng(0).normal(0, 1, ink.shape))
    with cleaned_book(tmp_path, scan.astype(np.uint8), dpi=80, crop=False, deskew=False) as book:
        page = np.asarray(book[0].render().convert("L"))
    assert np.count_nonzero(dots) > 100
    # The white point takes some of these lone pixels for dust.
    assert (page[dots > 0] < 235).mean() > 0.75


def test_the_text_has_the_point_that_the_page_shows(tmp_path):
    text = "We need 1.5 litres of it"
    with cleaned_book(tmp_path, scan_of(worn(text, [(letter(text, 9), 0.5)])), ocr=True) as book:
        assert "need 1.5" in book[0].text


@both_profiles
def test_show_through_makes_no_black_specks(tmp_path, profile):
    behind = 0.3 * cv2.GaussianBlur(np.roll(body(1), 300, axis=0)[:, ::-1], (0, 0), 2.5)
    scan = scan_of(np.maximum(body(), behind))
    bare = cv2.dilate(body(), np.ones((7, 7))) == 0
    assert shown(tmp_path, scan, profile=profile)[bare].min() > 170


@both_profiles
def test_dot_leaders_and_vowel_points_stay(tmp_path, profile):
    points = [lettering(".", (x, 440)) for x in range(300, 800, 45)]
    points += [lettering(".", (x, 582), em=34) for x in range(110, 330, 45)]
    words = lettering("Preface", (MARGIN, 440)) + lettering("דרך ארץ קדמה", (MARGIN, 560), face="sans")
    scan = scan_of(body() + words + 0.5 * sum(points))
    page = shown(tmp_path, scan, profile=profile)
    assert min(kept(page, scan, point) for point in points) > 0.5


def test_a_page_of_faint_print_is_print(tmp_path):
    scan = scan_of(0.13 * body() + lettering("THE COURIER", (200, 520), em=80), noise=1.5)
    assert kept(shown(tmp_path, scan), scan, body()) > 0.5


@pytest.mark.parametrize("thickness", [40, 56])
def test_type_under_a_highlighter_is_as_black_and_as_searchable_as_the_rest(tmp_path, thickness):
    colours = {"yellow": (1, 0.97, 0.35), "orange": (1, 0.65, 0.2), "violet": (1, 0.55, 0.8), "azure": (0.5, 0.8, 1)}
    tops = dict(zip(colours, range(415, 700, 76), strict=True))
    lines = {name: lettering(f"This line is under {name} ink today", (MARGIN, top)) for name, top in tops.items()}
    bands = {
        name: filling((200, top + 24 - thickness // 2, 760, top + 24 + thickness // 2)) for name, top in tops.items()
    }
    scan = scan_of(0.6 * (body() + sum(lines.values())), *((bands[name], colours[name]) for name in colours))
    with cleaned_book(tmp_path, scan, ocr=True) as book:
        page, text = laid_back(book[0]), book[0].text
    for name, colour in colours.items():
        assert f"under {name} ink" in text
        assert page[lines[name] * bands[name] > 0.99].mean() < page[body() > 0.99].mean() + 25
        clear = (cv2.erode(bands[name], np.ones((9, 9))) > 0) & (cv2.dilate(lines[name], np.ones((7, 7))) == 0)
        assert page[clear].mean(axis=0) == pytest.approx(255 * np.array(colour), abs=35)
        assert page[clear].std(axis=0).max() < 12


def test_a_negative_is_one_straight_page_with_its_number(tmp_path):
    number = lettering("14", (480, 1030))
    scan = 255 - scan_of(body() + number)
    with cleaned_book(tmp_path, scan) as book:
        assert len(book) == 1
        assert abs(book[0].source.skew) < 0.2
        page = laid_back(book[0])
    assert min(kept(page, scan, mark) for mark in (body(), number)) > 0.5


def test_a_small_line_at_the_very_foot_stays(tmp_path):
    line = lettering("Scanned with an app", (640, HEIGHT - 42), em=20, face="sans")
    scan = scan_of(body() + line)
    assert kept(shown(tmp_path, scan), scan, line) > 0.5


@both_profiles
def test_screentone_is_even_and_as_dark_as_it_was(tmp_path, profile):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    screen = np.cos((x + y) * np.pi / 3.6) + np.cos((x - y) * np.pi / 3.6)
    panels = {cover: (130 + 250 * at, 440, 360 + 250 * at, 680) for at, cover in enumerate((0.2, 0.4, 0.6))}
    ink = body().copy()
    for cover, box in panels.items():
        ink += filling(box) * (screen > np.quantile(screen, 1 - cover))
        cv2.rectangle(ink, box[:2], box[2:], 1, 4)
    scan = scan_of(ink, blur=1.2)
    page = shown(tmp_path, scan, profile=profile)
    for left, top, right, bottom in panels.values():
        inside = slices((left + 25, top + 25, right - 25, bottom - 25))
        wanted, seen = (cv2.GaussianBlur(each[..., 1], (0, 0), 6)[inside] for each in (scan, page))
        # The curve that makes the type black darkens a tint in step.
        depth = 1 - wanted.mean() / 225
        assert depth - 0.05 < 1 - seen.mean() / 255 < depth / contrast(scan, body() > 0.99).mean() + 0.05
        assert seen.std() < 6


def test_a_pale_drawing_behind_a_heading_stays(tmp_path):
    ring = cv2.circle(np.zeros((HEIGHT, WIDTH)), (500, 560), 120, 1, 9)
    scan = scan_of(np.maximum(body() + lettering("SPRING", (370, 520), em=70), 0.22 * ring))
    assert kept(shown(tmp_path, scan), scan, ring * (np.abs(np.arange(HEIGHT) - 560) > 60)[:, None]) > 0.5


def tone_error(page, scan, box):
    wanted, seen = (
        cv2.GaussianBlur(each[..., 1], (0, 0), 2)[slices(box)].ravel().astype(float) for each in (scan, page)
    )
    return np.std(seen - np.polyval(np.polyfit(wanted, seen, 1), wanted))


def photograph(box):
    tones = np.ones((HEIGHT, WIDTH))
    pixels = np.asarray(picture("cgp", (box[2] - box[0], box[3] - box[1])))
    tones[slices(box)] = 0.15 + 0.7 * (pixels if pixels.ndim == 2 else pixels[..., 1]) / 255
    return 1 - tones


def test_small_photographs_of_coins_keep_their_tones(tmp_path):
    boxes = [(x, 500, x + 120, 620) for x in (200, 440, 680)]
    discs = [cv2.circle(np.zeros((HEIGHT, WIDTH)), (box[0] + 60, 560), 60, 1, -1) for box in boxes]
    scan = scan_of(body(), *((photograph(box) * disc, (0, 0, 0)) for box, disc in zip(boxes, discs, strict=True)))
    page = shown(tmp_path, scan)
    for box, disc in zip(boxes, discs, strict=True):
        gain = 1 / contrast(scan, body() > 0.99)
        assert contrast(page, disc) == pytest.approx(gain * contrast(scan, disc), abs=0.08)
        assert tone_error(page, scan, (box[0] + 22, 522, box[2] - 22, 598)) < 4


def test_a_photograph_at_the_border_of_a_leaf_with_slanting_type_is_whole(tmp_path):
    box, slant = (50, 50, 700, 330), cv2.getRotationMatrix2D((500, 700), 1.2, 1)
    ink = cv2.warpAffine(
        (body() + np.roll(body(1), 330, axis=0)) * filling((0, 410, WIDTH, 1000)), slant, (WIDTH, HEIGHT)
    )
    surround = 1 - filling((50, 50, WIDTH - 40, HEIGHT - 40))
    scan = scan_of(ink, (photograph(box), (0, 0, 0)), (surround, (0.05,) * 3))
    page = shown(tmp_path, scan)
    assert tone_error(page, scan, (box[0] + 20, box[1] + 20, box[2] - 10, box[3] - 10)) < 4
    assert page[:400, box[2] + 20 :].min() > 200


def test_a_photograph_on_brown_paper_does_not_turn_blue(tmp_path):
    box = (250, CLEARING[1] + 20, 750, CLEARING[3] - 20)
    darkness = np.maximum(photograph(box), body())[..., None]
    scan = (np.array([205, 170, 115]) * (1 - darkness) + np.array([50, 48, 45]) * darkness).astype(np.uint8)
    red, _, blue = shown(tmp_path, scan)[slices(box)].mean(axis=(0, 1))
    assert abs(red - blue) < 10


def test_a_title_in_large_type_is_not_taken_for_a_fine_scan(tmp_path):
    title = lettering("Wild Flowers", (200, 400), em=90) + lettering("of the West", (230, 520), em=90)
    page = cv2.copyMakeBorder(cv2.resize(scan_of(title), None, fx=1.7, fy=1.7), 400, 400, 0, 0, cv2.BORDER_REFLECT)
    Image.fromarray(page).save(tmp_path / "title.jpg", quality=90)
    with Book.open(encode(tmp_path / "title.jpg", tmp_path / "title.ebk", ocr=False).path) as book:
        assert 200 <= book[0].dpi <= 400


def test_light_rules_on_coloured_paper_stay(tmp_path):
    rules = sum(filling((150, top, 850, top + 3)) for top in (450, 550, 650))
    scan = scan_of(body(), (1 - rules, (0.75, 0.95, 1)), noise=1)
    page = shown(tmp_path, scan, enhance=False)
    assert contrast(page, rules)[0] < contrast(scan, rules)[0] / 2 < 0


def test_a_pale_border_round_a_picture_stays(tmp_path):
    box = (250, 450, 750, 670)
    teeth = sum(filling((left, 422, left + 6, 442)) for left in range(250, 750, 24))
    scan = scan_of(body() + filling((240, 412, 760, 417)), (photograph(box), (0, 0, 0)), (teeth, (1, 0.92, 0.65)))
    assert contrast(shown(tmp_path, scan), teeth, 2)[2] > contrast(scan, teeth, 2)[2] / 2


def test_a_fold_between_framed_pages_is_no_print(tmp_path):
    rows = [
        lettering("mm", (x, y), em=36) for y in range(150, 950, 50) for x in (*range(80, 420, 72), *range(560, 900, 72))
    ]
    frames = sum(cv2.rectangle(np.zeros((HEIGHT, WIDTH)), (x, 120), (x + 420, 980), 1, 6) for x in (58, 522))
    scan = scan_of(sum(rows) + frames + 0.6 * filling((497, 0, 503, HEIGHT)))
    with cleaned_book(tmp_path, scan, split="yes") as book:
        assert [page.review for page in book] == [(), ()]
        assert min(laid_back(page)[200:900, 494:506].min() for page in book) > 240
