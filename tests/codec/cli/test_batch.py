import json
import shutil

import pytest
from lxml import html

from ebk_codec import Book, InputError, encode
from ebk_codec.cli import main
from ebk_codec.encoder.collection import list_members, read_settings
from tests.encoding import save_scans, small_scans
from tests.sample import text_page
from tests.transcripts import hocr


def batch(collection, output, *flags):
    status = main(["batch", str(collection), "-o", str(output), "--no-ocr", "--as-scanned", *flags])
    report = json.loads((output / "report.json").read_text())
    return status, {book["source"]: book["status"] for book in report["books"]}


def test_a_collection_is_encoded_past_a_bad_book_and_finished_books_are_skipped(tmp_path, capsys):
    shelf = tmp_path / "shelf"
    small_scans(shelf / "atlas", 2, dpi=100)
    (shelf / "atlas" / "book.toml").write_text('title = "Atlas"\nauthor = "Anon"\nquality = 20\n')
    shutil.make_archive(str(shelf / "tales"), "zip", small_scans(tmp_path / "loose", 1, dpi=100))
    (shelf / "tales.toml").write_text('profile = "lossless"')
    (shelf / "broken").mkdir()
    (shelf / "broken" / "1.jpg").write_bytes(b"")
    (shelf / "notes.txt").write_text("not a book")
    # An output folder inside the collection is no book either.
    out = shelf / "books"

    assert batch(shelf, out) == (1, {"atlas": "encoded", "broken": "failed", "tales.zip": "encoded"})
    assert "1.jpg" in capsys.readouterr().err
    assert "2 encoded, 0 skipped, 1 failed" in (out / "report.txt").read_text()
    with Book.open(out / "atlas.ebk") as atlas, Book.open(out / "tales.ebk") as tales:
        assert (atlas.metadata["title"], atlas.metadata["author"], atlas.options["quality"]) == ("Atlas", "Anon", 20)
        assert (tales.metadata["profile"], tales.options["quality"]) == ("lossless", 50)

    shutil.rmtree(shelf / "broken")
    assert batch(shelf, out) == (0, {"atlas": "skipped", "tales.zip": "skipped"})
    (out / "tales.ebk").write_bytes((out / "tales.ebk").read_bytes()[:-10])
    assert batch(shelf, out) == (1, {"atlas": "skipped", "tales.zip": "failed"})
    assert batch(shelf, out, "--force") == (0, {"atlas": "encoded", "tales.zip": "encoded"})
    assert sorted(path.name for path in out.iterdir()) == [
        "atlas.ebk",
        "report.html",
        "report.json",
        "report.txt",
        "tales.ebk",
    ]


def test_entries_of_one_name_get_different_books(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("A.pdf", "a.zip", "b.pdf"):
        (tmp_path / name).write_bytes(b"")
    books = [member.book.name for member in list_members(tmp_path, tmp_path / "out")]
    assert sorted(books) == ["A.pdf.ebk", "a.ebk", "a.zip.ebk", "b.ebk"]


def test_settings_are_spelt_as_flags_or_as_keywords(tmp_path):
    file = tmp_path / "book.toml"
    file.write_text('language = "fra"\nzones = "fix.toml"\n[options]\nas-scanned = true\nno_ocr = false\n', "utf-16")
    assert read_settings(file) == {
        "lang": "fra",
        "zones": tmp_path / "fix.toml",
        "as_scanned": True,
        "ocr": True,
        "no_ocr": False,
    }


@pytest.mark.parametrize(
    ("text", "said"),
    [('titel = "A"', "did you mean title"), ('quality = "high"', "whole number"), ('output = "../x"', "no setting")],
)
def test_a_wrong_setting_is_named(tmp_path, text, said):
    (tmp_path / "book.toml").write_text(text)
    with pytest.raises(InputError, match=said):
        read_settings(tmp_path / "book.toml")


def test_volumes_that_became_one_book_get_a_note_that_says_how_to_get_two(tmp_path):
    periodicals = tmp_path / "shelf" / "Periodicals"
    for folder in (periodicals / "v1", periodicals / "v2", tmp_path / "shelf" / "single" / "images"):
        small_scans(folder, 1, dpi=100)
    batch(tmp_path / "shelf", tmp_path / "out")
    lines = [line.strip() for line in (tmp_path / "out" / "report.txt").read_text().splitlines() if "one book" in line]
    assert lines == [f"v1 and v2 became one book; for a book each, run `ebk batch` on {periodicals}"]
    assert batch(periodicals, tmp_path / "out") == (0, {"v1": "encoded", "v2": "encoded"})


def test_encode_obeys_a_settings_file_and_there_flags_win(tmp_path, capsys):
    scans, path = small_scans(tmp_path / "scans", 1, dpi=100), tmp_path / "book.ebk"
    (scans / "book.toml").write_text(
        'title = "A"\nauthor = "B"\nquality = 20\nrtl = true\nno-ocr = true\nno-dewarp = true'
    )

    def made():
        with Book.open(path) as book:
            return [
                (book.metadata | book.options)[key] for key in ("title", "author", "quality", "direction", "dewarp")
            ]

    assert main(["encode", str(scans), "-o", str(path)]) == 0
    assert made() == ["A", "B", 20, "rtl", False]
    assert f"the settings in {scans / 'book.toml'} were used" in capsys.readouterr().err
    assert main(["encode", str(scans), "-o", str(path), "--force", "--title", "C", "--quality", "50", "--ltr"]) == 0
    assert made() == ["C", "B", 50, "ltr", False]
    encode(scans, path, force=True, author="D", title=None, dewarp=True)
    assert made() == ["A", "D", 20, "rtl", True]
    (scans / "book.toml").write_text("quality = 500")
    assert main(["encode", str(scans), "-o", str(path), "--force"]) == 1
    assert "book.toml: quality cannot be 500" in capsys.readouterr().err


def test_corrections_with_the_scans_name_are_not_taken_for_settings(tmp_path):
    scan = small_scans(tmp_path, 1, dpi=100) / "p1.png"
    (tmp_path / "p1.toml").write_text('[[scan]]\nfile = "p1.png"\nturn = 180')
    with Book.open(encode(scan, tmp_path / "book.ebk", zones=tmp_path / "p1.toml", ocr=False).path) as book:
        assert book[0].source.turn == 180


def test_the_report_to_look_at_has_the_worst_first(tmp_path, monkeypatch):
    # Without tesseract, the confidences are only those that are given.
    monkeypatch.setenv("PATH", str(tmp_path))
    shelf, out = tmp_path / "shelf", tmp_path / "out"
    page = text_page((150, 130), dpi=100, margin=15)
    for name, confidence in (("a fine", 95), ("b misread", 30), ("c gap", 90)):
        scans = save_scans(shelf / name, [page])
        (scans / "p1.hocr").write_text(hocr(page.truth.words, page.size).replace("wconf 90", f"wconf {confidence}"))
    (shelf / "a fine" / "book.toml").write_text('title = "<b>Fine</b>"')
    (shelf / "c gap" / "p2.png").write_text("no scan")
    (shelf / "d empty").mkdir()
    # The second run skips every book, and must show as much.
    for _ in range(2):
        assert main(["batch", str(shelf), "-o", str(out), "--skip-bad", "--profile=lossless", "--lang=eng"]) == 1
        books = html.parse(out / "report.html").xpath("//article")
        assert [book.findtext(".//h2/bdi") for book in books] == ["d empty", "b misread", "c gap", "<b>Fine</b>"]
        assert [len(book.xpath(".//img")) for book in books] == [0, 1, 2, 1]
        assert all(fact in books[1].text_content() for fact in ("1 page", "KB", "Language eng", "confidence 30%"))
        assert books[2].findtext(".//figcaption/b") == "Page 2:"
