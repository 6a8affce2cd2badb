import numpy as np
import pytest

from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.geometry import area, grown, intersection
from tests.codec.layout.layout_checks import assert_same_frames, overlap, share_in
from tests.sample import Canvas, bilevel, picture, prose, sample_page, scanned

DPI = 150


def two_column_page():
    canvas = Canvas((420, 480), dpi=DPI, margin=40)
    canvas.line("24", role="page_number", advance=False)
    canvas.line("THE NORTHERN SHORE", align="centre", role="header", size=8)
    canvas.y += 14
    canvas.columns(prose(120, seed=1), 2, gap=12)
    canvas.y += 14
    canvas.heading("Wind and Weather")
    canvas.columns(prose(120, seed=2), 2, gap=12)
    return canvas.page()


@pytest.mark.parametrize("index", [0, 2, 3, 4, 5, 6, 8, 10, 13, 15])
def test_the_sample_book_has_its_frames_and_roles(analyse, index):
    page = sample_page(index, dpi=DPI)
    layout = analyse(page)
    for true in page.truth.texts:
        assert sum(share_in(true.box, grown(frame.box, 1, page.size)) for frame in layout.texts) > 0.7
    for role in ("header", "page_number", "caption"):
        assert_same_frames(
            *([frame for frame in each.texts if frame.role == role] for each in (layout, page.truth)), 0.6
        )
    assert [graphic.kind for graphic in layout.graphics] == [graphic.kind for graphic in page.truth.graphics]
    assert len(layout.lines) == len(page.truth.lines)


@pytest.mark.parametrize("skew", [0, 1.5, -4])
def test_columns_are_read_one_after_the_other_under_what_spans_them(analyse, skew):
    page = scanned(two_column_page(), skew=skew, border=14)
    layout = analyse(page)
    assert_same_frames(layout.texts, page.truth.texts, 0.6)
    assert not layout.graphics
    assert not layout.lines


def test_right_to_left_reads_the_right_column_first(analyse):
    page = two_column_page()
    number, head, left, right, heading, lower_left, lower_right = page.truth.texts
    assert_same_frames(analyse(page, rtl=True).texts, [head, number, right, left, heading, lower_right, lower_left])


def test_paragraphs_that_end_short_of_the_left_margin_are_read_from_the_right(analyse):
    canvas = Canvas((420, 480), dpi=DPI, margin=40)
    canvas.columns("\n".join(prose(23, seed=seed).replace("\n", " ") for seed in range(12)), 2)
    mirrored = analyse(np.ascontiguousarray(canvas.page().pixels[:, ::-1]))
    lefts = [frame.box[0] for frame in mirrored.texts]
    assert lefts[0] > lefts[-1] + 300


def test_a_page_number_close_to_its_running_head_is_a_frame_of_its_own(analyse):
    canvas = Canvas((240, 300), dpi=200, margin=30)
    canvas.line("xvii", align="right", role="page_number", advance=False)
    canvas.right -= 30
    canvas.line("THE SEVEN LIGHTS", align="right", role="header", tracking=0.1)
    canvas.right += 30
    canvas.text(prose(130))
    number, head, body = (page := bilevel(canvas.page())).truth.texts
    assert_same_frames(analyse(page).texts, [head, number, body])


def test_a_first_or_last_line_of_a_paragraph_is_no_header_or_footer(analyse):
    canvas = Canvas((300, 300), dpi=DPI, margin=25)
    canvas.line("of the tide.")
    canvas.text(prose(150))
    canvas.line("It is so.")
    assert {frame.role for frame in analyse(canvas.page()).texts} == {"body"}


def test_a_roman_number_crowded_against_a_head_of_capitals_is_cut_off_it(analyse):
    canvas = Canvas((240, 300), dpi=200, margin=30)
    canvas.line("xxv", advance=False)
    canvas.left += 22
    canvas.line("THE NORTHERN SHORE")
    canvas.left -= 22
    canvas.text(prose(130))
    assert [frame.role for frame in analyse(canvas.page()).texts] == ["page_number", "header", "body"]


def test_the_number_of_a_chapter_is_no_page_number(analyse):
    canvas = Canvas((300, 300), dpi=DPI, margin=30)
    canvas.y = 50
    canvas.line("CHAPTER    II", align="centre")
    canvas.y += 14
    canvas.text(prose(130))
    assert [frame.role for frame in analyse(canvas.page()).texts] == ["heading", "body"]


def test_a_catchword_is_a_footer(analyse):
    canvas = Canvas((300, 300), dpi=DPI, margin=25)
    canvas.bottom -= 12
    canvas.text(prose(300))
    catchword = canvas.line("the", align="right")
    last = analyse(canvas.page()).texts[-1]
    assert last.role == "footer"
    assert overlap(last.box, catchword.box) > 0.7


@pytest.mark.parametrize("leaders", [True, False])
def test_the_numbers_of_a_contents_page_stay_in_the_lines_of_their_titles(analyse, leaders):
    canvas = Canvas((300, 300), dpi=200, margin=30)
    titles = ["Preface", "Tides and Sands", "The Seven Lights of the Cape", "Wind and Weather", "Glossary of Terms"]
    true = canvas.contents(list(zip(titles, ["iv", "1", "14", "27", "110"], strict=True)), leaders=leaders, pitch=1.5)
    lines = [line for frame in analyse(canvas.page()).texts for line in frame.lines]
    assert len(lines) == len(true.lines)
    assert all(overlap(*pair) > 0.8 for pair in zip(lines, true.lines, strict=True))


def test_frames_that_run_round_a_picture_do_not_overlap_it(analyse):
    canvas = Canvas((340, 400), dpi=DPI, margin=30)
    canvas.text(prose(50, seed=1))
    top, left, right = canvas.y, canvas.left, canvas.right
    canvas.left, canvas.y = 190, top + 4
    true = canvas.picture("cgp", height=100)
    canvas.left, canvas.right, canvas.y, canvas.bottom = left, 178, top, top + 120
    canvas.text(prose(200, seed=2))
    canvas.right, canvas.bottom = right, 370
    canvas.text(prose(60, seed=3))
    page = canvas.page()
    layout = analyse(page)
    (graphic,) = layout.graphics
    assert overlap(graphic.box, true.box) > 0.9
    assert not any(area(intersection(frame.box, graphic.box)) for frame in layout.texts)
    assert sum(len(frame.lines) for frame in layout.texts) == sum(len(frame.lines) for frame in page.truth.texts)


def test_the_caption_of_a_turned_plate_is_vertical(analyse):
    canvas = Canvas((400, 280), dpi=200, margin=30)
    canvas.picture("cgp", height=180, caption="The hills above the harbour, seen from the sea")
    layout = analyse(np.ascontiguousarray(np.rot90(canvas.page().pixels)), metrics=TypeMetrics(25, 13, 8, 8))
    assert [(frame.direction, frame.role) for frame in layout.texts] == [("vertical", "caption")]
    assert layout.graphics[0].captions == (layout.texts[0].box,)


def square_character(rng):
    """Three separate strokes that fill a square of 24 pixels."""
    cell = np.full((24, 24), 255, np.uint8)
    cell[:3] = cell[-3:] = 0
    row, column = rng.integers(8, 13), rng.integers(4, 17)
    cell[row : row + 3, 2:22] = cell[6:18, column : column + 3] = 0
    return cell.T if rng.random() < 0.5 else cell


def square_script(places, size):
    rng = np.random.default_rng(0)
    pixels = np.full(size[::-1], 255, np.uint8)
    for x, y in places:
        pixels[y : y + 24, x : x + 24] = square_character(rng)
    return pixels


def test_vertical_tiers_are_read_from_the_right_and_cut_into_characters(analyse):
    tiers = [[(600 - 42 * line, top + 28 * n) for line in range(12) for n in range(12)] for top in (140, 520)]
    head = [(260 + 50 * n, 50) for n in range(5)]
    layout = analyse(square_script(head + tiers[0] + tiers[1], (760, 950)), metrics=TypeMetrics(25, 20, 8, 17, True))
    assert [(frame.direction, frame.role) for frame in layout.texts] == [
        ("horizontal", "header"),
        ("vertical", "body"),
        ("vertical", "body"),
    ]
    for frame, places in zip(layout.texts, [head, *tiers], strict=True):
        assert frame.characters == tuple((x, y, x + 24, y + 24) for x, y in places)
    assert [line[0] for line in layout.texts[1].lines] == [600 - 42 * line for line in range(12)]


def test_a_block_of_columns_on_a_page_of_rows_is_vertical(analyse):
    rows = [(60 + 28 * n, 200 + 40 * line) for line in range(6) for n in range(20)]
    columns = [(400 - 40 * line, 520 + 28 * n) for line in range(4) for n in range(8)]
    first, second = analyse(square_script(rows + columns, (700, 1100)), metrics=TypeMetrics(25, 20, 8, 15)).texts
    assert (first.direction, len(first.lines), len(first.characters)) == ("horizontal", 6, 120)
    assert (second.direction, len(second.lines), len(second.characters)) == ("vertical", 4, 32)


def test_latin_has_no_character_boxes(analyse):
    canvas = Canvas((300, 200), dpi=200, margin=25)
    canvas.text(prose(40).upper(), face="bold")
    canvas.text(prose(40))
    assert not any(frame.characters for frame in analyse(canvas.page()).texts)


def test_the_outer_frame_holds_all_that_is_printed_and_no_surround(analyse):
    canvas = Canvas((300, 300), dpi=DPI, margin=40)
    canvas.text(prose(60))
    canvas.picture("bwp", pixels=picture("bwp", (160, 160)))
    page = scanned(canvas.page(), border=(30, 8, 0, 20))
    text, (graphic,) = page.truth.texts[0], page.truth.graphics
    assert overlap(analyse(page).outer, (*text.box[:3], graphic.box[3])) > 0.95
