"""Rules 1 and 2 of the ink guarantee, from the greys of a page to the shades that a book holds."""

import cv2
import numpy as np
import pytest
from hypothesis import given, strategies as st

from ebk_codec.analysis.strokes import follow_strokes
from ebk_codec.geometry import grown, slices
from ebk_codec.mrc.ink import four_shades, ragged_plane, soft_shades, two_shades
from ebk_codec.streams.compact.decoder import decode_compact, load_dictionary
from ebk_codec.streams.compact.encoder import encode_compact
from ebk_codec.streams.flips import choose_shades
from tests.encoding import book_of, grey
from tests.sample import Canvas, bilevel, scanned


def by_compact(plane):
    dictionary = load_dictionary(None)
    return decode_compact(encode_compact(plane, dictionary)[0], dictionary, plane.shades.shape[::-1], plane.levels)


@st.composite
def scribbles(draw):
    """Shares of ink: strokes of every weight, blurred and noisy."""
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    page = np.zeros((70, 90), np.uint8)
    for _ in range(14):
        ends = random.integers(0, 90, (2, 2)).tolist()
        cv2.line(page, *ends, int(random.integers(80, 256)), int(random.integers(1, 5)))
    soft = cv2.GaussianBlur(page, (0, 0), draw(st.floats(0.4, 1.5)))
    return np.clip(soft + random.normal(0, draw(st.floats(0, 20)), page.shape), 0, 255).astype(np.uint8)


def topology(strokes):
    padded = np.pad(strokes, 1).astype(np.uint8)
    return [cv2.connectedComponents(mask, connectivity=ways)[0] for mask in (padded, 1 - padded) for ways in (4, 8)]


prices = st.floats(0.01, 20)
coders = st.sampled_from([choose_shades, by_compact])


@given(darkness=scribbles(), height=st.floats(10, 100), price=prices, levels=st.sampled_from([2, 4]), coder=coders)
def test_clear_pixels_stay_and_no_choice_changes_a_stroke_or_hole(darkness, height, price, levels, coder):
    coverage, _ = follow_strokes(darkness, height)
    plane = two_shades(darkness, coverage, price) if levels == 2 else four_shades(darkness, coverage, price, height)[0]
    strokes = coder(plane) >= levels // 2
    assert strokes[darkness >= 192].all()
    assert not strokes[darkness < 64].any()
    assert topology(strokes) == topology(coverage >= 128)


@pytest.mark.parametrize("coder", [choose_shades, by_compact])
@pytest.mark.parametrize("turns", [0, 1])
def test_a_pale_bar_between_two_stems_gets_a_shade_and_a_speck_as_pale_does_not(coder, turns):
    darkness = np.zeros((40, 40), np.uint8)
    darkness[10:30, [10, 11, 18, 19]] = 255
    darkness[15, 12:18] = darkness[24, 14] = darkness[15, 22:26] = 28
    darkness = np.ascontiguousarray(np.rot90(darkness, turns))
    plane, _ = four_shades(darkness, follow_strokes(darkness, 26)[0], 4, 26)
    shades = np.rot90(coder(plane), -turns)
    assert (shades[15, 12:18] == 1).all()
    assert not shades[24, 14] and not shades[15, 22:26].any()


@given(darkness=scribbles(), height=st.floats(10, 100), price=prices, coder=coders)
def test_soft_type_keeps_its_clear_pixels_and_its_pale_parts(darkness, height, price, coder):
    coverage, _ = follow_strokes(darkness, height)
    shades = coder(soft_shades(darkness, coverage, price, 2.5)[0])
    assert (shades[darkness >= 192] >= 2).all()
    assert (shades[darkness < 64] < 2).all()
    beside_ink = cv2.dilate(coverage, np.ones((15, 15), np.uint8)) >= 128
    assert shades[beside_ink & (darkness >= 45)].all()


@given(darkness=scribbles(), price=prices, coder=coders)
def test_a_bilevel_scan_changes_only_along_its_edges(darkness, price, coder):
    black = (darkness > 100).astype(np.uint8)
    chosen = coder(ragged_plane(black * 255, price))
    on_edge = cv2.morphologyEx(black, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) > 0
    assert on_edge[chosen != black].all()
    assert topology(chosen) == topology(black)


@given(darkness=scribbles(), height=st.floats(30, 100))
def test_lean_strokes_are_joined_as_the_bold_ones_are(darkness, height):
    lean, bold = follow_strokes(np.pad(darkness, 4), height)
    assert bold[lean >= 128].all()
    assert topology(lean >= 128) == topology(bold)


@pytest.mark.parametrize("coder", [choose_shades, by_compact])
def test_a_row_of_teeth_one_pixel_high_stays_on_a_bilevel_scan(coder):
    black = np.zeros((200, 200), np.uint8)
    for top in range(10, 190, 12):
        black[top : top + 4, 10:190] = 1
    black[9, 50:52] = black[9, 56:58] = black[9, 62:64] = 1
    assert (coder(ragged_plane(black * 255, 0.1))[:10, 49:65] == black[:10, 49:65]).all()


def look_alikes(size, dpi):
    canvas = Canvas((200, 110), dpi=dpi, margin=10, type_size=size)
    letters = np.random.default_rng(size).choice(list("nubhce68דר"), (8, 22))
    for row in letters:
        canvas.line("  ".join(row), face="sans")
    return scanned(canvas.page(), noise=8, grey=True)


def misread(pixels, scan):
    """The letters that lie nearer to another letter's mean picture on the scan than to their own."""
    cuts = {}
    side = max(max(w.box[2] - w.box[0], w.box[3] - w.box[1]) for w in scan.truth.words) + 2
    for image, kept in ((scan.pixels, "scan"), (pixels, "book")):
        soft = cv2.GaussianBlur(image.astype(np.float32), (0, 0), 0.6)
        for word in scan.truth.words:
            left, top = grown(word.box, 1, scan.size)[:2]
            cut = soft[slices((left, top, left + side, top + side))].ravel()
            cuts.setdefault((kept, word.text), []).append((cut - cut.mean()) / cut.std())
    means = {letter: np.mean(found, axis=0) for (kept, letter), found in cuts.items() if kept == "scan"}
    return [
        (letter, nearest)
        for letter in means
        for cut in cuts["book", letter]
        if (nearest := min(means, key=lambda other: np.square(cut - means[other]).sum())) != letter
    ]


@pytest.mark.parametrize("profile", ["standard", "compact"])
@pytest.mark.parametrize("quality", [1, 50, 100])
def test_not_one_look_alike_is_swapped(tmp_path, profile, quality):
    pages = [look_alikes(size, dpi) for size, dpi in [(6, 150), (8, 150), (7, 200), (6, 300), (8, 300)]]
    with book_of(tmp_path, pages, profile=profile, quality=quality) as book:
        for page, scan in zip(book, pages, strict=True):
            assert misread(grey(page), scan) == []


def test_the_swap_check_sees_a_swap():
    scan = look_alikes(6, 150)
    n, u = (next(word.box for word in scan.truth.words if word.text == letter) for letter in "nu")
    swapped = scan.pixels.copy()
    swapped[slices(n)] = scan.pixels[u[1] :, u[0] :][: n[3] - n[1], : n[2] - n[0]]
    assert misread(swapped, scan) == [("n", "u")]


@pytest.mark.parametrize("profile", ["standard", "compact"])
def test_not_one_look_alike_is_swapped_in_a_cleaned_bilevel_scan(tmp_path, profile):
    pages = [bilevel(look_alikes(size, dpi), 165) for size, dpi in [(8, 200), (6, 300), (8, 300)]]
    with book_of(tmp_path, pages, profile=profile, quality=1, as_scanned=False, crop=False, deskew=False) as book:
        for page, scan in zip(book, pages, strict=True):
            assert misread(grey(page), scan) == []
