"""A book finds its own language, and can be read again in another."""

import shutil

import numpy as np
import pytest

from ebk_codec import Book, EbkError, OptionError, TocEntry, Word, edit, encode, export, revise
from ebk_codec.cli import main
from ebk_codec.encoder import drafting
from ebk_codec.encoder.language_vote import held_vote
from ebk_codec.encoder.page_words import PageWords
from ebk_codec.text import identification
from ebk_codec.text.identification import language_of
from ebk_codec.text.ocr import tesseract
from tests.codec.text.pages import TEXTS, lines_of, made, needs, page_of
from tests.sample import Canvas, scanned, text_page
from tests.transcripts import alto, scanned_pdf

pytestmark = needs("eng", "osd")


@pytest.fixture
def only_english(monkeypatch):
    monkeypatch.setattr(tesseract, "installed_languages", lambda: frozenset({"eng", "osd"}))


def words_of(name):
    return tuple(Word(word, (0, 0, 9, 9), n) for n, line in enumerate(lines_of(name)) for word in line.split())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *((text, name) for name, text in TEXTS.items()),
        ("老漁夫坐在海邊修補他的漁網，孩子們穿過村莊跑向學校。", "chi_tra"),
        ("年老いた漁師は海辺で網を直していました。", "jpn"),
        ("Index", None),
        ("12 345 6,789 " * 20, None),
        ("pasHomMbpyHo Haxogumcs CM BurenHow ayxb fokasbinae Katb wu mMND HW AerKO", None),
    ],
)
def test_a_text_is_known_by_its_words(text, name):
    assert language_of(text) == name


@pytest.mark.parametrize(
    ("name", "phrase", "direction"),
    [
        pytest.param(*case, marks=needs(case[0]))
        for case in [
            ("fra", "pêcheur", "ltr"),
            ("rus", "рыбак", "ltr"),
            ("heb", "הספר", "rtl"),
            ("chi_sim", "学校", "ltr"),
        ]
    ],
)
def test_a_page_is_read_in_its_own_language(tmp_path, name, phrase, direction):
    book, notes = made(tmp_path, [page_of(name)])
    with book:
        assert (book.metadata["language"], book.metadata["direction"], book.options["lang"]) == (
            name,
            direction,
            "auto",
        )
        assert phrase in book[0].text
    assert f"the language was found to be {name}; --lang overrules this" in notes
    assert any("ebk-codec[ocr]" in note for note in notes) == (name == "chi_sim")


def test_english_costs_no_look_at_the_script_no_model_and_no_second_draft(tmp_path, monkeypatch):
    prepared, prepare = [], drafting.prepare_page
    monkeypatch.setattr(drafting, "prepare_page", lambda plan, **more: prepared.append(plan) or prepare(plan, **more))
    monkeypatch.delattr(tesseract, "script_in")
    monkeypatch.delattr(identification, "_identifier")
    with made(tmp_path, [page_of("eng")] * 5)[0] as book:
        assert (book.metadata["language"], len(prepared)) == ("eng", 5)


@needs("rus")
@pytest.mark.parametrize("pages", [[("eng",), ("rus",)] * 3, [("eng", "rus")]], ids=["facing pages", "on one page"])
def test_a_book_in_two_languages_gets_both(tmp_path, pages):
    with made(tmp_path, [page_of(*names) for names in pages])[0] as book:
        assert set(book.metadata["language"].split("+")) == {"eng", "rus"}
        for phrase, name in (("surveyor", "eng"), ("рыбак", "rus")):
            assert [hit.page for hit in book.search(phrase)] == [n for n, names in enumerate(pages) if name in names]


def test_both_sides_of_the_leaf_vote_and_pages_without_text_are_passed_over():
    def book(languages):
        return lambda pages: [PageWords(words_of(languages[page]) if languages[page] else ()) for page in pages]

    assert set(held_vote([True] * 80, book(["eng", "fra"] * 40), set())[0].names) == {"eng", "fra"}
    assert held_vote([True] * 12, book([None] * 11 + ["fra"]), set())[0].names == ("fra",)


def test_a_language_that_is_not_installed_is_recorded_and_its_package_named(tmp_path, only_english):
    book, notes = made(tmp_path, [page_of("fra")])
    with book:
        assert book.metadata["language"] == "fra" and "village" in book[0].text
    assert sum("tesseract-ocr-fra" in note for note in notes) == 1


@pytest.mark.parametrize(("name", "script"), [("rus", "Cyrillic"), ("heb", "Hebrew")])
def test_a_script_that_cannot_be_read_gives_no_text_and_no_language(tmp_path, only_english, name, script):
    book, notes = made(tmp_path, [page_of(name)] * 5)
    with book:
        assert "language" not in book.metadata and not any(page.words for page in book)
    (note,) = notes
    assert script in note and f"tesseract-ocr-{name}" in note


def test_the_readable_part_of_a_book_is_kept_without_rubbish(tmp_path, only_english):
    book, notes = made(tmp_path, [page_of(name) for name in ("eng", "rus") * 3])
    with book:
        assert book.metadata["language"] == "eng"
        assert [bool(page.words) for page in book] == [True, False] * 3
    assert sum("tesseract-ocr-rus" in note for note in notes) == 1


def test_a_book_without_print_has_no_language_and_nothing_to_say(tmp_path):
    canvas = Canvas((150, 130), dpi=120, margin=15)
    canvas.picture("cgp", height=90)
    book, notes = made(tmp_path, [np.full((300, 200), 255, np.uint8), canvas.page().pixels])
    with book:
        assert ("language" in book.metadata, book[0].words, book[1].words, notes) == (False, (), (), ())


@needs("fra")
def test_the_users_language_wins_and_a_list_may_not_hold_auto(tmp_path):
    with made(tmp_path, [page_of("fra")], lang="eng")[0] as book:
        assert book.metadata["language"] == "eng"
    with pytest.raises(OptionError, match="give auto, or"):
        made(tmp_path, [page_of("fra")], lang="auto+fra")


@pytest.mark.parametrize(
    ("name", "stated", "language"),
    [("fra", "", "fra"), ("fra", "oc", "oci"), ("heb", "en", "heb"), ("rus", "uk", "ukr")],
)
def test_a_sources_language_wins_unless_its_text_is_in_another_script(tmp_path, monkeypatch, name, stated, language):
    monkeypatch.setenv("PATH", str(tmp_path))
    page = scanned(text_page((170, 110), dpi=150, margin=18), grey=True)
    words = [Word(new, old.box, old.line) for old, new in zip(page.truth.words, TEXTS[name].split(), strict=False)]
    page.image().save(tmp_path / "1.png")
    text = alto(words, page.size).replace("<TextBlock>", f'<TextBlock LANG="{stated}">')
    (tmp_path / "1.xml").write_text(text, "utf-8")
    with Book.open(encode(tmp_path / "1.png", tmp_path / "b.ebk", as_scanned=True).path) as book:
        assert book.metadata["language"] == language
        assert book.metadata["direction"] == ("rtl" if name == "heb" else "ltr")


def test_a_pdf_that_names_the_wrong_script_is_not_believed(tmp_path):
    pdf = scanned_pdf(scanned(text_page((170, 110), dpi=150, margin=18), grey=True))
    pdf.Root.Lang = "ja"
    pdf.save(tmp_path / "a.pdf")
    result = encode(tmp_path / "a.pdf", tmp_path / "b.ebk", as_scanned=True)
    with Book.open(result.path) as book:
        assert book.metadata["language"] == "eng"
    assert "taken over from the source: the text of 1 page" in result.notes


@needs("fra")
@pytest.mark.parametrize("lang", ["fra", "auto"])
def test_a_book_is_read_again_without_its_scans_and_keeps_what_was_corrected(tmp_path, lang):
    with made(tmp_path, [page_of("fra")], lang="eng", profile="compact")[0] as book:
        assert "maîtresse" not in book[0].text
        at, before = [word.text for word in book[0].words].index("vieux"), book[0].render()
    shutil.rmtree(tmp_path / "scans")
    path, toc = tmp_path / "book.ebk", (TocEntry("Mine", 0),)
    edit(path, words={0: {at: "VIEIL"}}, toc=toc, labels=["iv"])
    assert main(["edit", str(path), "--lang", lang]) == 0
    # A second reading must still know the correction.
    edit(path, lang=lang)
    with Book.open(path) as book:
        assert book[0].text.split() == TEXTS["fra"].replace("vieux", "VIEIL").split()
        assert (book.metadata["language"], book.options["lang"], book.toc, book.labels) == ("fra", lang, toc, ("iv",))
        assert book[0].words[at].confidence == 1 and book[0].render() == before
    export(path, tmp_path / "out.hocr")
    assert 'lang="fr"' in (tmp_path / "out.hocr").read_text("utf-8")


@needs("heb")
def test_a_book_without_text_gains_it_the_right_way_up_and_its_direction_follows(tmp_path):
    with made(tmp_path, [np.rot90(page_of("heb"))], ocr=False)[0] as book:
        revision = revise(book, rotate=([0], 90), lang="auto")
        assert (revision.metadata["language"], revision.metadata["direction"]) == ("heb", "rtl")
        left, top, right, bottom = next(revision.search("הדייג")).boxes[0]
        assert 600 < left < right < 710 and 55 < top < bottom < 100


def test_reading_again_keeps_a_sources_text(tmp_path):
    page = scanned(text_page((170, 110), dpi=150, margin=18), grey=True)
    scanned_pdf(page).save(tmp_path / "a.pdf")
    path = encode(tmp_path / "a.pdf", tmp_path / "b.ebk", as_scanned=True).path
    assert "the source's text stays on 1 page" in edit(path, lang="eng")[0]
    with Book.open(path) as book:
        assert {word.confidence for word in book[0].words} == {None}


@needs("rus")
@pytest.mark.parametrize("lang", ["auto", "rus"])
def test_good_text_is_not_lost_on_a_machine_that_lacks_its_language(tmp_path, request, lang):
    made(tmp_path, [page_of("rus")], lang=lang)[0].close()
    before = (tmp_path / "book.ebk").read_bytes()
    request.getfixturevalue("only_english")
    with pytest.raises(EbkError, match="tesseract-ocr-rus"):
        edit(tmp_path / "book.ebk", lang=lang)
    with pytest.raises(EbkError, match="tesseract-ocr-rus"):
        edit(tmp_path / "book.ebk", insert=(0, tmp_path / "scans" / "p1.png"))
    assert (tmp_path / "book.ebk").read_bytes() == before
