"""What a PDF or DjVu file holds besides its pictures."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name, OutlineItem
from PIL import Image

from ebk_codec import Book, OptionError, PasswordError, TocEntry, Word, edit, encode, export, open_scan, proof
from ebk_codec.cli import main
from tests.codec.text.given.checks import assert_placed
from tests.sample import Canvas, scanned, spread, text_page
from tests.transcripts import add_scanned_page, alto, scanned_pdf

READS = r"open(out, 'w').write('level\t\n' + '5\t1\t1\t1\t1\t1\t90\t90\t150\t40\t95\tread\n' * ('6' in sys.argv))"


@pytest.fixture
def source(tmp_path, page):
    """Two pages, of which only the first has text."""
    pdf = scanned_pdf(page)
    add_scanned_page(pdf, page, ())
    pdf.docinfo.Title, pdf.docinfo.Author, pdf.Root.Lang = "Marées", "A. Ford", "fr-CA"
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.r, St=4), 1, Dictionary(P="A-", S=Name.D)])
    with pdf.open_outline() as outline:
        outline.root.extend([OutlineItem("Début", 0), OutlineItem("Nowhere")])
        outline.root[0].children.append(OutlineItem("Under it", 1))
    pdf.save(tmp_path / "book.pdf")
    return tmp_path / "book.pdf"


def made(source, **keywords):
    result = encode(source, source.with_suffix(".ebk"), force=True, **keywords)
    return Book.open(result.path), result.notes


def test_a_pdf_keeps_all_that_it_has_and_needs_no_tesseract(source, page, no_tesseract):
    book, notes = made(source)
    with book:
        assert [book.metadata[key] for key in ("title", "author", "language")] == ["Marées", "A. Ford", "fra"]
        assert book.labels == ("iv", "A-1")
        assert book.toc == (TocEntry("Début", 0), TocEntry("Under it", 1, 2), TocEntry("Nowhere", None))
        assert_placed(book[0], page.truth.words)
    assert notes == (
        "taken over from the source: title, author, language, 3 bookmarks, 2 page labels, the text of 1 page",
        "the source lacks the text of 1 page, which cannot be searched: "
        "tesseract is not installed; install tesseract-ocr",
    )


@pytest.mark.parametrize(
    ("flags", "were_read", "language"),
    [([], [False, True], "fra"), (["--force-ocr"], [True, True], "fra"), (["--lang", "eng"], [False, True], "eng")],
)
def test_only_pages_without_text_are_read_and_flags_win(source, fake_tesseract, flags, were_read, language):
    fake_tesseract(f"assert {language!r} in sys.argv\n{READS}", languages=("eng", "fra"))
    output = source.with_suffix(".ebk")
    assert main(["encode", str(source), "-o", str(output), "--as-scanned", "--title", "Mine", *flags]) == 0
    with Book.open(output) as book:
        assert [page.text == "read" for page in book] == were_read
        assert (book.metadata["title"], book.metadata["language"]) == ("Mine", language)


def test_a_language_that_tesseract_lacks_is_kept_and_told(source, fake_tesseract):
    fake_tesseract(READS)
    book, notes = made(source, as_scanned=True)
    with book:
        assert (book.metadata["language"], book[1].text) == ("fra", "read")
    assert "install tesseract-ocr-fra" in notes[-1]


def test_no_ocr_gives_no_text_and_keeps_the_rest(source):
    book, _ = made(source, ocr=False, as_scanned=True)
    with book:
        assert (book[0].words, len(book.toc), book.labels[0]) == ((), 3, "iv")
    with pytest.raises(OptionError):
        made(source, ocr=False, force_ocr=True)


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_text_turns_with_its_page(tmp_path, page, no_tesseract, turn):
    pdf = scanned_pdf(page)
    first, (_, _, width, height) = pdf.pages[0], map(float, pdf.pages[0].MediaBox)
    matrix = {90: f"0 1 -1 0 {height} 0", 180: f"-1 0 0 -1 {width} {height}", 270: f"0 -1 1 0 0 {width}"}[turn]
    first.contents_add(f"{matrix} cm ".encode(), prepend=True)
    first.MediaBox, first.Rotate = [0, 0, *((width, height) if turn == 180 else (height, width))], turn
    pdf.save(tmp_path / "book.pdf")
    with made(tmp_path / "book.pdf", as_scanned=True)[0] as book:
        assert_placed(book[0], page.truth.words)


def test_a_spread_gives_each_half_its_words_label_and_bookmark(tmp_path, no_tesseract):
    halves = [text_page((130, 180), dpi=120, margin=18, seed=seed) for seed in (1, 2)]
    scan, count = scanned(spread(*halves), gutter=0.5, grey=True), len(halves[0].truth.words)
    pdf = scanned_pdf(scan)
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(P="12-13")])
    with pdf.open_outline() as outline:
        outline.root.append(OutlineItem(" ".join(word.text for word in scan.truth.words[count : count + 8]), 0))
    pdf.save(tmp_path / "book.pdf")
    with made(tmp_path / "book.pdf", split="yes")[0] as book:
        assert (book.labels, book.toc[0].page) == (("12", "13"), 1)
        assert_placed(book[1], scan.truth.words[count:])


def test_a_stamp_is_not_the_text_of_the_scan_under_it(tmp_path, page, fake_tesseract):
    fake_tesseract(READS)
    pdf = pikepdf.new()
    add_scanned_page(pdf, page, [Word("Downloaded", (30, page.size[1] - 40, 130, page.size[1] - 25))], mode=0)
    pdf.save(tmp_path / "book.pdf")
    with made(tmp_path / "book.pdf", as_scanned=True)[0] as book:
        assert book[0].text.split() == ["read", "Downloaded"]


def test_typeset_text_is_not_read_again(tmp_path, page, fake_tesseract):
    fake_tesseract(READS)
    pdf = pikepdf.new()
    add_scanned_page(pdf, replace(page, pixels=np.full_like(page.pixels, 255)), page.truth.words, mode=0)
    pdf.save(tmp_path / "book.pdf")
    with made(tmp_path / "book.pdf", as_scanned=True)[0] as book:
        assert book[0].text.split() == [word.text for word in page.truth.words]


@pytest.mark.parametrize("kind", ["no map", "symbols"])
def test_rubbish_counts_as_no_text(tmp_path, page, fake_tesseract, kind):
    fake_tesseract(READS)
    pdf = pikepdf.new()
    words = [replace(word, text="7KHUHV" if kind == "no map" else "#$%&+a") for word in page.truth.words]
    added = add_scanned_page(pdf, page, words)
    if kind == "no map":
        system = Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0)
        glyphs = Dictionary(Type=Name.Font, Subtype=Name.CIDFontType2, BaseFont=Name.Own, CIDSystemInfo=system)
        added.Resources.Font.F = Dictionary(Subtype=Name.Type0, Encoding=Name("/Identity-H"), DescendantFonts=[glyphs])
    pdf.save(tmp_path / "book.pdf")
    book, notes = made(tmp_path / "book.pdf", as_scanned=True)
    with book:
        assert book[0].text == "read"
    assert "book.pdf was left out" in notes[-1]


@pytest.mark.skipif(not shutil.which("tesseract"), reason="tesseract is not installed")
@pytest.mark.parametrize(("config", "as_form"), [("pdf", False), ("pdf", True), ("hocr", False), ("alto", False)])
def test_what_tesseract_writes_is_taken_as_it_was_read(tmp_path, monkeypatch, config, as_form):
    canvas = Canvas((240, 70), dpi=200, margin=15)
    canvas.line("The keeper’s “old bell” rang")
    canvas.line("until the fog was gone.")
    canvas.page().image().save(tmp_path / "1.png", dpi=(200, 200))
    subprocess.run(["tesseract", "1.png", "1", config, "txt"], cwd=tmp_path, capture_output=True, check=True)
    read = (tmp_path / "1.txt").read_text("utf-8").split()
    assert max("".join(read)) > "\xff"
    if as_form:
        # As OCRmyPDF lays it on the page.
        with pikepdf.open(tmp_path / "1.pdf", allow_overwriting_input=True) as pdf:
            pdf.add_blank_page(page_size=(240, 70)).add_overlay(pdf.pages[0])
            del pdf.pages[0]
            pdf.save()
    monkeypatch.setenv("PATH", str(tmp_path))
    with made(tmp_path / ("1.pdf" if config == "pdf" else "1.png"), as_scanned=True)[0] as book:
        assert book[0].text.split() == read


def test_a_book_comes_back_from_its_own_pdf(tmp_path, page, no_tesseract):
    texts = ("com-", "pression", "𠮷野", "Ångström", "שלום", "עולם", "it’s")
    odd = [replace(word, text=text) for word, text in zip(page.truth.words[3:], texts, strict=False)]
    ended = [
        replace(w, text=w.text + "-") if n + 1 < len(page.truth.words) and page.truth.words[n + 1].line > w.line else w
        for n, w in enumerate(page.truth.words)
    ]
    for number, words in enumerate((ended, odd), 1):
        page.image().save(tmp_path / f"{number}.png")
        (tmp_path / f"{number}.xml").write_text(alto(words, page.size), "utf-8")
    first = encode([tmp_path / "1.png", tmp_path / "2.png"], tmp_path / "first.ebk", title="Tides").path
    edit(first, toc=[TocEntry("One", 0), TocEntry("Two", 1, 2), TocEntry("None", None)], labels=[None, "ix"])
    export(first, tmp_path / "book.pdf")
    with Book.open(first) as before, made(tmp_path / "book.pdf")[0] as after:
        assert (after.metadata["title"], after.toc, after.labels) == ("Tides", before.toc, before.labels)
        assert [(w.text, w.line) for w in after[0].words] == [(w.text, w.line) for w in before[0].words]
        assert sorted(after[1].text.split()) == sorted(texts)


@pytest.mark.parametrize("revision", [4, 6])
def test_a_locked_pdf(source, tmp_path, no_tesseract, revision):
    locked, output = tmp_path / "locked.pdf", tmp_path / "locked.ebk"
    with pikepdf.open(source) as pdf:
        pdf.save(locked, encryption=pikepdf.Encryption(user="sésame ouvre", owner="x", R=revision))
    for password, complaint in ((None, "--password-file"), ("barley", "password is wrong")):
        with pytest.raises(PasswordError, match=complaint):
            encode(locked, output, password=password)
    (key := tmp_path / "key.txt").write_bytes("sésame ouvre \r\n".encode("utf-16"))
    assert (
        main(["encode", str(locked), str(source), "-o", str(output), "--as-scanned", "--password-file", str(key)]) == 0
    )
    assert b"same" not in output.read_bytes()[:2000]
    with Book.open(output) as book:
        assert (len(book), book.metadata["language"], book[0].text) == (4, "fra", book[2].text)
        assert open_scan(locked, book[0].source, password="sésame ouvre").size == book[0].size
    assert not any(each.differences for each in proof(output, [locked, source], password_file=key))


def test_attached_scans_are_named(source):
    with pikepdf.open(source, allow_overwriting_input=True) as pdf:
        pdf.attachments["more scans.pdf"] = pikepdf.AttachedFileSpec(pdf, b"%PDF-")
        pdf.save()
    book, notes = made(source, ocr=False, as_scanned=True)
    book.close()
    assert "book.pdf: the files attached to it are not in the book (more scans.pdf)" in notes[0]


def djvu(folder, page, turn=0):
    """Two pages, the first with text, and stored so that it needs `turn` quarter turns counter-clockwise."""
    stored = np.rot90(page.pixels > 130, -turn)
    Image.fromarray(stored).save(folder / "p.pbm")
    for name in ("a.djvu", "b.djvu"):
        subprocess.run(["cjb2", "-dpi", "150", "p.pbm", name], cwd=folder, check=True)

    def zone(word):
        (left, top, right, bottom), (width, height) = word.box, page.size
        for _ in range(turn):
            left, top, right, bottom, width, height = height - bottom, left, height - top, right, height, width
        return f'(word {left} {height - bottom} {right} {height - top} "{word.text}")'

    whole = f"0 0 {stored.shape[1]} {stored.shape[0]}"
    script = (
        f"select 1; set-rotation {turn}; set-txt\n(page {whole} (line {whole} {' '.join(map(zone, page.truth.words))}))"
        '\n.\nset-page-title "iv"\nselect; set-outline\n'
        '(bookmarks ("D\\303\\251but \\"1\\"" "#1" ("Under" "#b.djvu")) ("Away" "other.djvu"))\n.\n'
        'set-meta\nTitle "Tides"\nAuthor "A. Ford"\n.\n'
    )
    subprocess.run(["djvm", "-c", "book.djvu", "a.djvu", "b.djvu"], cwd=folder, check=True)
    subprocess.run(["djvused", "-s", "book.djvu"], cwd=folder, input=script.encode(), check=True)
    return folder / "book.djvu"


needs_djvulibre = pytest.mark.skipif(not shutil.which("djvused"), reason="DjVuLibre is not installed")


@needs_djvulibre
@pytest.mark.parametrize("turn", range(4))
def test_djvu_keeps_its_text_and_outline(tmp_path, page, monkeypatch, turn):
    monkeypatch.setattr("ebk_codec.encoder.run.check_ocr", lambda lang: False)
    with made(djvu(tmp_path, page, turn), as_scanned=True)[0] as book:
        assert (book.metadata["title"], book.metadata["author"], book.labels[0]) == ("Tides", "A. Ford", "iv")
        assert book.toc == (TocEntry('Début "1"', 0), TocEntry("Under", 1, 2), TocEntry("Away", None))
        assert np.array_equal(np.asarray(book[0].render(smooth=False).convert("L")) > 127, page.pixels > 130)
        assert_placed(book[0], page.truth.words)


@needs_djvulibre
def test_djvu_in_separate_files_or_in_an_archive_gives_each_page_once(tmp_path, page):
    (tmp_path / "apart").mkdir()
    subprocess.run(["djvmcvt", "-i", djvu(tmp_path, page), tmp_path / "apart", "index.djvu"], check=True)
    packed = shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "book.djvu")
    for inputs in (tmp_path / "apart", packed):
        assert encode(inputs, tmp_path / "b.ebk", ocr=False, as_scanned=True, force=True).pages == 2


@needs_djvulibre
def test_djvu_that_is_cut_or_has_no_decoder(tmp_path, page, monkeypatch, capsys):
    path = djvu(tmp_path, page)
    (tmp_path / "cut.djvu").write_bytes(path.read_bytes()[:-200])
    monkeypatch.setenv("PATH", str(tmp_path))
    assert [main(["encode", str(each), "-o", str(tmp_path / "b.ebk")]) for each in (tmp_path / "cut.djvu", path)] == [
        1,
        1,
    ]
    cut, missing = capsys.readouterr().err.splitlines()
    assert "cut.djvu: the DjVu file is cut short" in cut and "djvulibre-bin" in missing
