import base64
import io
import json
import shutil
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, OptionError, Zone, edit, encode, proof
from ebk_codec.book import file_of
from ebk_codec.cli import main
from ebk_codec.container.records import BookRecord, Lineage
from ebk_codec.container.writer import write_book
from tests.codec.rectify.sheets import full_page
from tests.codec.verify.proofs import (
    MARGIN,
    PROFILES,
    body,
    box_of,
    cleaned_book,
    corrected_book,
    filling,
    lettering,
    meets,
    on_scan,
    scan_of,
)
from tests.encoding import book_of, save_scans
from tests.sample import bilevel, scanned, spread

NOT_ITS_OWN = "not the file that the page was made from"
TINT = (560, 580, 860, 700)
PLACES = {"first": (MARGIN, 440), "point": (330, 440)}


def printed(first="e", point=".", tint=0.8):
    ink = body() + lettering(first, PLACES["first"]) + lettering("at only 1", (MARGIN + 24, 440))
    ink = ink + lettering(point, PLACES["point"]) + lettering("5 grams", (344, 440))
    return scan_of(ink, (filling(TINT), (tint,) * 3))


@pytest.fixture(scope="module", params=PROFILES)
def made(request, tmp_path_factory):
    """A folder with book.ebk, and its scans in book/."""
    folder = tmp_path_factory.mktemp("proof")
    cleaned_book(folder, scan_of(body(1)), printed(), profile=request.param).close()
    return folder


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.images = set(), "", []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            data = base64.b64decode(dict(attributes)["src"].removeprefix("data:image/jpeg;base64,"))
            self.images.append(np.asarray(Image.open(io.BytesIO(data))).astype(int))

    def handle_data(self, data):
        self.text += data


def test_a_book_passes_against_its_own_scans(made, capsys):
    assert main(["proof", str(made / "book.ebk"), str(made / "book"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"pages": [{"page": n, "differences": []} for n in range(2)]}
    with Book.open(made / "book.ebk") as book:
        assert book.proofread


@pytest.mark.parametrize(
    ("before", "place"),
    [
        ({"first": "c"}, box_of(lettering("e", PLACES["first"]))),
        ({"first": "b"}, box_of(lettering("b", PLACES["first"]))),
        ({"point": ""}, box_of(lettering(".", PLACES["point"]))),
        ({"tint": 1}, TINT),
        ({"tint": 0.6}, TINT),
    ],
)
def test_one_change_fails_its_page_and_is_placed(made, tmp_path, before, place):
    scans = save_scans(tmp_path / "scans", [scan_of(body(1)), printed(**before)])
    with Book.open(made / "book.ebk") as book:
        first, second = proof(book, scans)
        assert not first.differences
        other_file, *places = second.differences
        assert NOT_ITS_OWN in other_file.reason
        assert places
        assert all(meets(on_scan(book[1], each.box), place) for each in places)


def without_hashes(path, output):
    """As the earliest release wrote it."""
    with Book.open(path) as book:
        file = file_of(book)
        patterns = tuple(map(file.pattern, range(len(book.patterns))))
        pages = [(replace(file.page(index), lineage=Lineage()), ()) for index in range(len(book))]
        write_book(output, BookRecord(patterns=patterns, dictionary=file.dictionary()), pages)
    return output


@pytest.mark.parametrize("hashed", [True, False])
@pytest.mark.parametrize("wrong", ["tiny", "top third", "left half", "white"])
def test_a_page_fails_against_a_file_that_only_has_its_scans_name(made, tmp_path, capsys, wrong, hashed):
    book = made / "book.ebk" if hashed else without_hashes(made / "book.ebk", tmp_path / "old.ebk")
    scans = shutil.copytree(made / "book", tmp_path / "scans")
    own = Image.open(made / "book" / "p1.png")
    {
        "tiny": Image.new("L", (40, 30), 255),
        "top third": own.crop((0, 0, own.width, own.height // 3)),
        "left half": own.crop((0, 0, own.width // 2, own.height)),
        "white": Image.new("L", own.size, 255),
    }[wrong].save(scans / "p1.png")
    assert main(["proof", str(book), str(scans), "-o", str(tmp_path / "r.html")]) == 1
    out, errors = capsys.readouterr()
    assert "1 of 2 pages passed" in out
    if hashed:
        assert f"page 1: its scan is {NOT_ITS_OWN}" in errors
        assert NOT_ITS_OWN in Report(tmp_path / "r.html").text


def test_renamed_scans_are_found_and_those_without_a_page_are_named(made, tmp_path, capsys):
    book, scans = shutil.copy(made / "book.ebk", tmp_path), save_scans(tmp_path / "scans", [scan_of(body(2))])
    shutil.copy(made / "book" / "p1.png", scans / "renamed.png")
    shutil.copy(made / "book" / "p2.png", scans)
    edit(book, delete=1)
    assert main(["proof", book, str(scans), "--json", "-o", str(tmp_path / "r.html")]) == 0
    out, errors = capsys.readouterr()
    assert json.loads(out)["unused"] == [{"scan": "p1.png", "deleted": False}, {"scan": "p2.png", "deleted": True}]
    assert errors == "ebk: no page was made of p1.png\nebk: an edit took out the page of p2.png\n"
    assert "Scans that have no page\n\np1.png\np2.png: taken out" in Report(tmp_path / "r.html").text


@pytest.mark.parametrize("change", [{"first": "c"}, {"point": ""}, {"tint": 1}])
def test_a_book_that_lacks_one_thing_fails(tmp_path, capsys, change):
    cleaned_book(tmp_path, printed(**change)).close()
    scans, report = save_scans(tmp_path / "scans", [printed()]), tmp_path / "report.html"
    assert main(["proof", str(tmp_path / "book.ebk"), str(scans), "-o", str(report)]) == 1
    assert "page 1" in capsys.readouterr().err
    assert "Places that differ" in Report(report).text


def test_a_missing_scan_is_named_and_the_others_are_compared(made, tmp_path, capsys):
    report = tmp_path / "report.html"
    assert main(["proof", str(made / "book.ebk"), str(made / "book" / "p2.png"), "-o", str(report)]) == 1
    out, errors = capsys.readouterr()
    assert "1 of 2 pages passed" in out
    assert "its scan p1.png is missing" in errors
    assert "its scan p1.png is missing" in Report(report).text


def test_names_and_titles_stay_text(made, tmp_path):
    name, title = "<b onload=x>&amp;.png", "</title><script>alert(1)</script>"
    shutil.copy(made / "book" / "p1.png", tmp_path / name)
    book = encode(tmp_path / name, tmp_path / "odd.ebk", ocr=False, jobs=1).path
    edit(book, title=title)
    proof(book, tmp_path / name, tmp_path / "report.html")
    report = Report(tmp_path / "report.html")
    assert name in report.text
    assert title in report.text
    assert not report.tags & {"b", "script"}


def test_the_report_does_not_show_what_was_erased(tmp_path):
    secret = (lettering("SECRET", (300, 480), em=110), (1, 0, 0))
    zone = Zone("background", ((280, 470), (800, 470), (800, 620), (280, 620)))
    corrected_book(tmp_path, scan_of(body(), secret), zones=(zone,)).close()
    added = lettering("new", (400, 630))
    proof(tmp_path / "book.ebk", save_scans(tmp_path / "scans", [scan_of(body() + added, secret)]), tmp_path / "r.html")
    images = Report(tmp_path / "r.html").images
    assert len(images) == 4
    assert max((image[..., 0] - image[..., 1]).max() for image in images[2:]) < 30
    assert max(np.mean(image[..., 0] - image[..., 1] > 100) for image in images[:2]) < 0.02


@pytest.mark.parametrize("keywords", [{"as_scanned": False}, {"as_scanned": True}, {"profile": "lossless"}])
def test_spreads_and_bilevel_scans_pass(tmp_path, keywords):
    double = scanned(spread(full_page(), full_page(seed=1)), gutter=0.5, border=15, skew=1)
    with book_of(tmp_path, [double, bilevel(scanned(full_page(dpi=200)))], **keywords) as book:
        assert [page.differences for page in proof(book, tmp_path / "book")] == [()] * len(book)


def test_the_report_must_be_html_and_replaces_nothing_unasked(made, tmp_path):
    with pytest.raises(OptionError, match=r"\.html"):
        proof(made / "book.ebk", made / "book", tmp_path / "report.ebk")
    (tmp_path / "report.html").write_text("mine")
    assert main(["proof", str(made / "book.ebk"), str(made / "book"), "-o", str(tmp_path / "report.html")]) != 0
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_book_that_records_no_proofreading_and_no_cut_is_compared_all_the_same(tmp_path):
    double = scanned(spread(full_page(), full_page(seed=1)), gutter=0.5, border=15)
    with book_of(tmp_path, [double], as_scanned=False) as book:
        pages = [(replace(file_of(book).page(index), scope=(), lineage=Lineage()), ()) for index in range(2)]
        write_book(tmp_path / "old.ebk", BookRecord(), pages)
    assert [page.differences for page in proof(tmp_path / "old.ebk", tmp_path / "book")] == [(), ()]
    other = scanned(spread(full_page(), full_page(seed=2)), gutter=0.5, border=15)
    left, right = proof(tmp_path / "old.ebk", save_scans(tmp_path / "other", [other]))
    assert not left.differences
    assert right.differences
