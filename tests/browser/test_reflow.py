"""How a page is cut up to flow: nothing is dropped, nothing is shown twice, and all comes in order."""

from dataclasses import replace

import numpy as np
import pytest

from ebk_codec.container.entries import Graphic
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from ebk_codec.geometry import slices, union
from tests.browser.probing import probing
from tests.browser.shelf import DPI, picture_record, recorded
from tests.exported import page_of, set_words
from tests.sample import Canvas, prose, sample_page


@pytest.fixture
def flow(browser_named, tmp_path):
    """The planning is plain arithmetic, so one browser will do."""
    with probing(browser_named("chromium"), tmp_path) as probe:

        def flow(record, words):
            write_book(tmp_path / "book.ebk", BookRecord(), [(record, words)], force=True)
            probe("open", "book.ebk")
            return probe("flow", 0)

        yield flow


def pieces_of(flowed, *kinds):
    return [piece for block in flowed["blocks"] if block["kind"] in kinds or not kinds for piece in block["pieces"]]


def word_order(flowed, *kinds):
    return [number for piece in pieces_of(flowed, *kinds) for number in piece["words"]]


def assert_all_print_is_shown(flowed):
    assert sum(piece["print"] for piece in pieces_of(flowed)) == pytest.approx(flowed["print"], rel=0.002)


def text_page(words=90):
    canvas = Canvas(dpi=DPI)
    canvas.text(prose(words, seed=1))
    return canvas


@pytest.mark.parametrize("index", [4, 5, 15], ids=["opening", "picture", "columns"])
def test_the_sample_pages_flow_in_order(flow, index):
    page = sample_page(index, dpi=DPI, clean=True)
    flowed = flow(*recorded(page))
    assert word_order(flowed, "text", "heading") == list(range(len(page.truth.words)))
    assert all(piece["print"] > 5 for piece in pieces_of(flowed, "text", "heading"))
    if not page.truth.graphics:
        assert_all_print_is_shown(flowed)


def test_headings_paragraphs_and_pictures_keep_their_places(flow):
    canvas = Canvas(dpi=DPI)
    canvas.heading("The Tides")
    canvas.text(" ".join(prose(40, seed=1).split()))
    canvas.picture("ccp", height=90)
    canvas.text("\n".join(" ".join(prose(40, seed=seed).split()) for seed in (2, 3)))
    blocks = flow(*recorded(canvas.page()))["blocks"]
    assert [block["kind"] for block in blocks] == ["heading", "text", "picture", "text", "text"]
    assert [block["centred"] for block in blocks] == [True, False, True, False, False]
    assert not any(piece["then"] == "\n" for block in blocks for piece in block["pieces"])


def test_words_sit_on_one_baseline(flow):
    canvas = text_page()
    canvas.line("a singularly gay puppy was on the quay")
    drops = {piece["text"]: piece["drop"] for piece in flow(*recorded(canvas.page()))["blocks"][-1]["pieces"]}
    assert [drops[word] for word in ("a", "was", "on")] == pytest.approx([drops["the"]] * 3, abs=0.06)
    assert min(drops["puppy"], drops["singularly"]) > drops["the"] + 0.12


def test_verse_keeps_its_lines(flow):
    canvas = Canvas(dpi=DPI)
    canvas.text("The tide is out,\nThe sands are bare and wide,\nAnd all about\nThe little fishes hide.")
    record, words = recorded(canvas.page())
    pieces = pieces_of(flow(record, [replace(word, paragraph=0) for word in words]))
    assert [piece["text"] for piece in pieces if piece["then"] == "\n"] == ["out,", "wide,", "about"]


def test_print_that_ocr_missed_stays_in_its_place(flow):
    canvas = text_page()
    canvas.y += 60
    canvas.line("17", align="right")
    record, words = recorded(canvas.page())
    read = [word for number, word in enumerate(words[:-1]) if number % 9 != 4 and word.line != 3]
    flowed = flow(record, read)
    shown = [piece["text"] for piece in pieces_of(flowed)]
    assert shown == [word.text if word in read else "" for word in words]
    assert_all_print_is_shown(flowed)


def test_a_word_box_that_reaches_over_a_rule_does_not_take_it(flow):
    canvas = Canvas(dpi=DPI)
    canvas.rule()
    canvas.text(prose(60, seed=1))
    record, words = recorded(canvas.page())
    left, _, right, bottom = words[3].box
    flowed = flow(record, [*words[:3], replace(words[3], box=(left, 0, right, bottom)), *words[4:]])
    assert max(piece["width"] for piece in pieces_of(flowed) if piece["words"]) < 10
    assert_all_print_is_shown(flowed)


@pytest.mark.parametrize("lines, has_frames", [((2, 3, 4), True), ((3, 4), False)])
def test_text_flows_over_a_patch_of_highlighter(flow, lines, has_frames):
    page = text_page().page()
    record, words = recorded(page)
    pixels = np.full_like(page.pixels, 255)
    pixels[slices(union(word.box for word in [word for word in words if word.line == 3][2:6]))] = (255, 240, 90)
    _, top, _, bottom = union(word.box for word in words if word.line in lines)
    patch = picture_record(Graphic((200, top, 600, bottom), "ccp"), pixels)
    flowed = flow(replace(record, graphics=(patch,), texts=record.texts * has_frames), words)
    assert word_order(flowed, "text") == list(range(len(words)))


def test_a_picture_that_touches_a_line_takes_none_of_its_letters(flow):
    page = text_page(40).page()
    record, words = recorded(page)
    foot = max(word.box[3] for word in words)
    picture = picture_record(Graphic((90, foot - 3, 700, foot + 200), "cgp"), np.full_like(page.pixels, 120))
    alone, touched = flow(record, words), flow(replace(record, graphics=(picture,)), words)
    assert word_order(touched, "text") == list(range(len(words)))
    for before, after in zip(pieces_of(alone, "text"), pieces_of(touched, "text"), strict=True):
        assert after["print"] > 0.95 * before["print"]


def test_a_table_is_shown_whole(flow):
    canvas = text_page(40)
    before = len(canvas.page().truth.words)
    canvas.y += 30
    for row in (("Harbour", "4.5", "12"), ("Marsh", "3.1", "9"), ("Island", "2.8", "7"), ("Ferry", "6.0", "15")):
        for cell, align in zip(row, ("left", "centre", "right"), strict=True):
            canvas.line(cell, align=align, advance=align == "right")
    flowed = flow(*recorded(canvas.page()))
    assert [sorted(piece["words"]) for piece in pieces_of(flowed, "picture")] == [list(range(before, before + 12))]
    assert_all_print_is_shown(flowed)


def test_pages_that_cannot_flow(flow):
    record, words = recorded(text_page().page())
    assert flow(record, words)
    assert flow(record, [word for word in words if word.line < 2]) is None
    assert flow(replace(record, paper=(20, 20, 40)), words) is None
    assert flow(*page_of(set_words(["猫 で ある", "名前 は まだ 無い"], "down"))) is None
