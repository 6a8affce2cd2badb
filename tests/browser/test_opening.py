"""Books that are linked, dropped, damaged or unkind."""

from dataclasses import replace
from pathlib import Path

import pytest

from ebk_codec import TocEntry, export
from ebk_codec.container.reader import BookFile
from ebk_codec.container.writer import write_book
from tests import books
from tests.browser.screen import drop, page, picture_in, wait_for_page, wait_for_place, wait_for_text
from tests.browser.serving import serving
from tests.browser.shelf import web_page
from tests.exported import page_of, set_words

GOLDEN = Path(__file__).parents[1] / "golden" / "v1"
MARKUP = '</script></title><img src=x onerror="document.title=1">$script${a}<!--'


def linked(folder, sample, pages):
    with BookFile.open(sample) as file:
        kinds = [(file.page(index), file.words(index)) for index in range(4, 8)]
        record = replace(file.record(), toc=(), labels=())
        write_book(folder / "a #1?.ebk", record, (kinds[index % len(kinds)] for index in range(pages)))
    export(folder / "a #1?.ebk", folder / "index.html", linked=True)
    return folder / "a #1?.ebk"


@pytest.fixture(scope="module")
def long_book(tmp_path_factory, sample):
    return linked(tmp_path_factory.mktemp("library"), sample, 1000)


def test_page_500_of_1000_costs_a_few_small_requests(browser, long_book):
    with serving(long_book.parent) as server:
        browser.open(f"{server.address}/index.html#page=500")
        wait_for_page(browser, 500)
        assert picture_in(browser, f"{page(500)} canvas").std() > 20
        assert len(server.sent) <= 8 and sum(server.sent) < 0.01 * long_book.stat().st_size


@pytest.mark.parametrize("manner", ["whole", "gzip", "ranges of gzip"])
def test_a_server_without_true_ranges(browser, tmp_path, sample, manner):
    linked(tmp_path, sample, 12)
    with serving(tmp_path, manner) as server:
        browser.open(f"{server.address}/index.html#page=9")
        wait_for_page(browser, 9)
        assert picture_in(browser, f"{page(9)} canvas").std() > 20
        # The first answer may be of no use, but the second is the whole book.
        assert len(server.sent) <= (1 if manner == "whole" else 2)


def test_a_server_that_fails_and_recovers(browser, long_book):
    with serving(long_book.parent, "down") as server:
        browser.open(f"{server.address}/index.html")
        wait_for_text(browser, "#notice", "the server answered 503")
        server.manner = "ranges"
        browser.open(f"{server.address}/index.html")
        wait_for_page(browser, 1)
        server.manner = "down"
        browser.press("End")
        wait_for_text(browser, f"{page(1000)} .failure", "the server answered 503")
        server.manner = "ranges"
        browser.press("Home")
        browser.until("!$(s)", s=page(1000))
        browser.press("End")
        assert picture_in(browser, f"{page(1000)} canvas").std() > 20


def test_dropped_books(browser, tmp_path, long_book):
    browser.open(long_book.with_name("index.html").as_uri())
    wait_for_text(browser, "#notice", "needs a web server. Or drop a #1?.ebk on this page")
    drop(browser, GOLDEN / "lossless.ebk")
    wait_for_text(browser, ".failure", "JPEG XL")
    drop(browser, books.write_full_book(tmp_path / "full.ebk"))
    wait_for_text(browser, "#title", "Tides & Ebbs")
    wait_for_text(browser, page(1), "Café number0")
    (tmp_path / "notes.txt").write_text("no book")
    drop(browser, tmp_path / "notes.txt")
    wait_for_text(browser, "#notice", "notes.txt cannot be opened: it is not an .ebk book")
    browser.press("End")
    wait_for_text(browser, page(3), "Café number2")


def test_a_damaged_page_says_so_and_the_others_work(browser, tmp_path):
    data = books.spoiled(books.spoiled(books.full_book_bytes(), b"STRM", 1), b"word", 1)
    (tmp_path / "book.ebk").write_bytes(data)
    export(tmp_path / "book.ebk", tmp_path / "book.html")
    browser.open(f"{(tmp_path / 'book.html').as_uri()}#page=2")
    wait_for_text(browser, f"{page(2)} .failure", "Page 2 cannot be shown: it is damaged")
    browser.press("r")
    wait_for_text(browser, f"section{page(2)} .failure", "ebk repair")
    browser.press("/", *"cafe", "Enter")
    wait_for_text(browser, "#tally", "of 2; 1 of the pages could not be read")
    browser.press("Escape", "End")
    assert picture_in(browser, f"{page(3)} canvas").std() > 10


def test_a_page_that_is_cut_short_says_so(browser, tmp_path, sample):
    (tmp_path / "cut.html").write_bytes(sample.with_suffix(".html").read_bytes()[:-100_000])
    browser.open((tmp_path / "cut.html").as_uri())
    wait_for_text(browser, "#view", "the file is incomplete")


def test_what_a_book_says_is_only_ever_text(browser, tmp_path):
    word = MARKUP.replace(" ", "/")
    record, words = page_of(set_words([word], letter=10))
    fields = {"metadata": {"title": MARKUP, "language": MARKUP}, "labels": (MARKUP,)}
    browser.open(web_page(tmp_path, [(record, words)], toc=(TocEntry(MARKUP, 0, 1, 0, words[0].box),), **fields))
    wait_for_text(browser, page(1), word)
    wait_for_place(browser, MARKUP)
    browser.press("t")
    wait_for_text(browser, "#contents", MARKUP)
    browser.press("/", *"img", "Enter")
    wait_for_text(browser, "#hits", word)
    assert browser.run("[document.title, $('#title').textContent, $$('img').length]") == [MARKUP, MARKUP, 0]
    assert not browser.errors


def test_the_page_may_run_no_other_script_and_fetch_nothing(browser, sample):
    with serving(sample.parent) as server:
        browser.open(f"{server.address}/sample.html")
        wait_for_page(browser, 1)
        browser.run("document.body.append(Object.assign(document.createElement('script'), { text: 'ran = 1' }))")
        assert browser.run("[typeof ran, await fetch('sample.ebk').catch(() => 'refused')]") == ["undefined", "refused"]
        assert not server.sent
