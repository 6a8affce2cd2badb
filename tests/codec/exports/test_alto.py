from xml.etree import ElementTree

import pytest

from ebk_codec import Book, DamagedBookError, EbkError, encode, export
from ebk_codec.cli import main
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests import books
from tests.browser.shelf import recorded
from tests.exported import AWKWARD, ESCAPE, ESCAPE_MADE_INERT, page_of, set_words
from tests.sample import text_page


def alto_of(folder, words, **fields):
    write_book(folder / "book.ebk", BookRecord(**fields), [page_of(words)])
    export(folder / "book.ebk", folder / "alto", format="alto")
    return ElementTree.parse(folder / "alto" / "0001.xml")


def box_of(element):
    left, top, width, height = (int(element.get(key)) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    return left, top, left + width, top + height


def test_a_file_for_each_page_holds_every_word_with_its_box(tmp_path, capsys):
    path, folder = books.write_full_book(tmp_path / "book.ebk"), tmp_path / "new" / "alto"
    assert main(["export", str(path), "-o", str(folder), "--format", "alto"]) == 0
    assert capsys.readouterr().out == f"{folder}: 3 pages\n"
    with Book.open(path) as book:
        for page, file in zip(book, sorted(folder.iterdir()), strict=True):
            tree = ElementTree.parse(file)
            assert tree.getroot().tag == "{http://www.loc.gov/standards/alto/ns-v4#}alto"
            assert tree.findtext(".//{*}MeasurementUnit") == "pixel"
            facts = map(tree.find(".//{*}Page").get, ("WIDTH", "HEIGHT", "PHYSICAL_IMG_NR", "PRINTED_IMG_NR"))
            assert list(facts) == ["96", "128", str(page.index + 1), page.label]
            strings = [(each.get("CONTENT"), box_of(each)) for each in tree.iterfind(".//{*}String")]
            assert strings == [(word.text, word.box) for word in page.words]
            assert list(map(box_of, tree.iterfind(".//{*}Illustration"))) == [each.box for each in page.graphics]
            ids = [element.get("ID") for element in tree.iterfind(".//*[@ID]")]
            assert len(ids) == len(set(ids))


def test_spaces_hyphens_direction_and_language(tmp_path):
    words = set_words(["a com-", "pression", "猫 で", "שתי מילים"])
    tree = alto_of(tmp_path, words, metadata={"language": "eng"})
    lines = tree.findall(".//{*}TextLine")
    assert [len(line.findall("{*}SP")) for line in lines] == [1, 0, 0, 1]
    assert [line.get("BASEDIRECTION") for line in lines] == [None, None, None, "rtl"]
    halves = [(each.get("SUBS_TYPE"), each.get("SUBS_CONTENT")) for each in tree.iterfind(".//*[@SUBS_TYPE]")]
    assert halves == [("HypPart1", "compression"), ("HypPart2", "compression")]
    assert tree.find(".//{*}TextBlock").get("LANG") == "en"


def test_markup_stays_text(tmp_path):
    tree = alto_of(tmp_path, set_words([*AWKWARD, ESCAPE]), labels=('"><' + ESCAPE,))
    assert [each.get("CONTENT") for each in tree.iterfind(".//{*}String")] == [*AWKWARD, ESCAPE_MADE_INERT]
    assert tree.find(".//{*}Page").get("PRINTED_IMG_NR") == '"><' + ESCAPE_MADE_INERT


def test_decoded_pages_and_their_alto_make_a_book_with_the_same_words(tmp_path):
    path, folder = tmp_path / "book.ebk", tmp_path / "pages"
    record, words = recorded(text_page((200, 120), dpi=200, margin=15))
    write_book(path, BookRecord(), [(record, words)])
    assert main(["decode", str(path), "-o", str(folder)]) == 0
    export(path, folder, format="alto")
    with Book.open(encode(folder, tmp_path / "again.ebk", as_scanned=True, jobs=1).path) as again:
        assert [(word.text, word.box) for word in again[0].words] == [(word.text, word.box) for word in words]


def test_the_files_arrive_all_or_none(tmp_path):
    good, bad, folder = books.write_full_book(tmp_path / "good.ebk"), tmp_path / "bad.ebk", tmp_path / "alto"
    bad.write_bytes(books.spoiled(good.read_bytes(), b"word", 2))
    with pytest.raises(DamagedBookError, match="page 3"):
        export(bad, folder, format="alto")
    assert not folder.exists()
    folder.mkdir()
    (folder / "0003.xml").write_text("precious")
    with pytest.raises(EbkError, match=r"0003\.xml already exists"):
        export(good, folder, format="alto")
    with pytest.raises(DamagedBookError):
        export(bad, folder, format="alto", force=True)
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("0003.xml", "precious")]
    export(good, folder, format="alto", force=True)
    assert "number2" in (folder / "0003.xml").read_text("utf-8")
