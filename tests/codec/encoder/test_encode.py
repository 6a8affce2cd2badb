import io
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, Cancelled, EbkError, InputError, OptionError, encode, open_scan
from ebk_codec.cli import main
from tests.encoding import SMALL, book_of, psnr, rgb, save_scans, small_scans
from tests.sample import Canvas, bilevel, prose, scanned, text_page

PROFILES = ["standard", "compact", "lossless"]


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    return small_scans(tmp_path_factory.mktemp("scans"))


def illustrated():
    canvas = Canvas((200, 260), dpi=240, margin=20)
    canvas.text(prose(30, seed=1))
    canvas.rule()
    canvas.picture("ccp", height=90, caption="A view.")
    return scanned(canvas.page())


@pytest.mark.parametrize("profile", ["standard", "compact"])
@pytest.mark.parametrize("shades", [2, 4])
def test_a_page_comes_back_close_to_its_scan_and_far_smaller(tmp_path, profile, shades):
    page = illustrated()
    with book_of(tmp_path, [page], profile=profile, text_shades=shades) as book:
        assert psnr(rgb(book[0]), page.pixels) > (27 if shades == 2 else 29)
        assert psnr(rgb(book[0]), page.pixels) > psnr(rgb(book[0], smooth=False), page.pixels)
    assert (tmp_path / "book.ebk").stat().st_size < page.pixels.size / 60


@pytest.mark.parametrize("profile", PROFILES)
def test_bilevel_scans_come_back_pixel_for_pixel(tmp_path, profile):
    pages = []
    for number in range(4):
        canvas = Canvas(SMALL, dpi=300, margin=15)
        canvas.line("THE SAME HEAD", align="centre", role="header")
        canvas.rule()
        canvas.text(prose(30, seed=number))
        pages.append(bilevel(scanned(canvas.page(), seed=number, noise=12)))
    with book_of(tmp_path, pages, profile=profile) as book:
        for page, scan in zip(book, pages, strict=True):
            assert np.array_equal(page.render(smooth=False), scan.pixels)
            assert page.lines
            assert page.patterns


def test_lossless_returns_every_pixel_and_keeps_a_source_jpeg_as_it_is(tmp_path):
    page = illustrated()
    folder = save_scans(tmp_path / "scans", [page, page.pixels[..., 1]])
    page.image().save(folder / "p3.jpg", quality=80)
    encode(folder, tmp_path / "book.ebk", profile="lossless", ocr=False)
    with Book.open(tmp_path / "book.ebk") as book:
        for decoded, scan in zip(book, sorted(folder.iterdir()), strict=True):
            assert np.array_equal(decoded.render(), Image.open(scan))
        assert book[0].graphics
    assert (folder / "p3.jpg").read_bytes() in (tmp_path / "book.ebk").read_bytes()


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("as_scanned", [True, False])
def test_blank_black_tiny_and_narrow_pages_keep_their_places(tmp_path, profile, as_scanned):
    noise = np.random.default_rng(0).integers(0, 256, (61, 47, 3), np.uint8)
    shapes = [(1, 1), (2, 700, 3), (500, 3), (120, 90)]
    pages = [np.full(shape, value, np.uint8) for shape in shapes for value in (0, 140, 255)] + [noise]
    with book_of(tmp_path, pages, profile=profile, as_scanned=as_scanned) as book:
        assert len(book) == len(pages)
        for page, scan in zip(book, pages, strict=True):
            assert not as_scanned or page.size == scan.shape[1::-1]
            # An even grey may be paper in a dim light, which becomes white.
            wanted = (140, 255) if scan.max() == 140 and not as_scanned else (scan.mean(),)
            assert min(abs(rgb(page).mean() - each) for each in wanted) < 6


def test_a_strip_too_long_for_tesseract_is_encoded(tmp_path):
    line = scanned(text_page((240, 48), dpi=150, margin=8), grey=True).pixels
    strip = np.tile(line, (1, 33000 // line.shape[1]))
    with book_of(tmp_path, [strip]) as book:
        assert psnr(np.asarray(book[0].render()), strip) > 26


def test_quality_trades_size_for_fidelity_over_its_whole_range(tmp_path):
    page, sizes, scores = illustrated(), [], []
    for quality in (1, 20, 40, 60, 80, 100):
        with book_of(tmp_path, [page], f"q{quality}", quality=quality) as book:
            scores.append(psnr(rgb(book[0]), page.pixels))
        sizes.append((tmp_path / f"q{quality}.ebk").stat().st_size)
    steps = np.array(sizes[1:]) / sizes[:-1]
    assert (steps > 1.05).all()
    assert (steps < 2.5).all()
    assert scores == sorted(scores)


def test_blank_paper_costs_next_to_nothing(tmp_path):
    blank = scanned(Canvas(dpi=150).page(), uneven=0.01)
    with book_of(tmp_path, [blank] * 5) as book:
        assert psnr(rgb(book[0]), blank.pixels) > 36
    assert (tmp_path / "book.ebk").stat().st_size < 5 * 400


@pytest.mark.parametrize("profile", ["standard", "compact"])
def test_the_bytes_depend_on_neither_jobs_nor_where_the_scans_are(tmp_path, scans, profile, monkeypatch):
    encode(scans, tmp_path / "one.ebk", jobs=1, ocr=False, profile=profile)
    monkeypatch.chdir(small_scans(tmp_path / "copy"))
    encode(["."], tmp_path / "three.ebk", jobs=3, no_ocr=True, profile=profile)
    assert (tmp_path / "one.ebk").read_bytes() == (tmp_path / "three.ebk").read_bytes()


def test_progress_rises_to_its_total_on_the_calling_thread(tmp_path, scans):
    calls = []
    result = encode(
        scans, tmp_path / "b.ebk", ocr=False, progress=lambda *at: calls.append((at, threading.get_ident()))
    )
    steps = [at for at, _ in calls]
    assert steps == sorted(steps)
    assert (steps[0], steps[-1], steps.count((3, 3))) == ((0, 3), (3, 3), 1)
    assert {thread for _, thread in calls} == {threading.get_ident()}
    assert (result.pages, result.size) == (3, result.path.stat().st_size)
    assert [path.name for path in tmp_path.iterdir()] == ["b.ebk"]


@pytest.mark.parametrize("stop", [Cancelled, KeyboardInterrupt])
def test_a_stopped_run_leaves_the_old_book_and_nothing_else(tmp_path, scans, stop, monkeypatch):
    monkeypatch.setattr("ebk_codec.encoder.run.WORTH_KEEPING_SECONDS", 600)
    (tmp_path / "b.ebk").write_bytes(b"old")
    cancel = threading.Event()

    def progress(done, total):
        if done and stop is KeyboardInterrupt:
            raise KeyboardInterrupt
        if done:
            cancel.set()

    with pytest.raises(stop):
        encode(scans, tmp_path / "b.ebk", ocr=False, force=True, progress=progress, cancel=cancel)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"b.ebk": b"old"}


def test_a_bad_scan_stops_the_run_or_becomes_a_marked_page(tmp_path):
    folder = small_scans(tmp_path / "scans")
    (folder / "p2.png").write_bytes((folder / "p2.png").read_bytes()[:5000])
    with pytest.raises(InputError, match=r"p2\.png"):
        encode(folder, tmp_path / "b.ebk", ocr=False)
    assert list(tmp_path.iterdir()) == [folder]
    result = encode(folder, tmp_path / "b.ebk", ocr=False, skip_bad=True)
    assert result.pages == 3
    assert "p2.png" in result.flagged[1][0]


def test_neither_an_old_book_nor_a_scan_is_written_over(tmp_path):
    folder = small_scans(tmp_path / "scans", 1)
    with pytest.raises(EbkError, match="--force"):
        encode(folder, folder / "p1.png")
    with pytest.raises(EbkError, match="one of the scans"):
        encode(folder, folder / "p1.png", force=True)


@pytest.mark.parametrize(
    "wrong", [{"quality": 0}, {"profile": "tiny"}, {"jobs": 0}, {"text_shades": 3}, {"dpi": 2.5}, {"title": 5}]
)
def test_senseless_options_are_refused(tmp_path, scans, wrong):
    with pytest.raises(OptionError):
        encode(scans, tmp_path / "b.ebk", **wrong)


def test_a_book_holds_the_options_that_make_it_again_and_leads_to_its_scans(tmp_path, scans):
    encode(scans, tmp_path / "a.ebk", ocr=False, quality=30, rtl=True, title="Tides", no_crop=True)
    with Book.open(io.BytesIO((tmp_path / "a.ebk").read_bytes())) as book:
        assert book.metadata == {"title": "Tides", "profile": "standard", "direction": "rtl"}
        encode(scans, tmp_path / "b.ebk", title="Tides", **book.options)
        assert np.array_equal(open_scan(scans, book[1].source), Image.open(scans / "p2.png"))
        with pytest.raises(InputError, match=r"p2\.png"):
            open_scan(scans / "p1.png", book[1].source)
    assert (tmp_path / "a.ebk").read_bytes() == (tmp_path / "b.ebk").read_bytes()


def test_the_command_makes_a_searchable_book_and_closes_with_its_figures(tmp_path, scans, capsys):
    assert main(["encode", str(scans / "p1.png"), "-o", str(tmp_path / "b.ebk"), "--text-shades", "4"]) == 0
    assert "bytes a page, ratio" in capsys.readouterr().out
    truth = [word.text for word in text_page(SMALL, dpi=200, margin=15, seed=0).truth.words]
    with Book.open(tmp_path / "b.ebk") as book:
        assert next(book.search(" ".join(truth[2:5]))).page == 0


def test_without_tesseract_the_book_is_made_with_one_warning(tmp_path, scans):
    command = [sys.executable, "-m", "ebk_codec", "encode", scans, "-o", tmp_path / "b.ebk"]
    environment = {"PATH": str(tmp_path), "EBK_OCR": "tesseract"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert done.stderr.count("tesseract is not installed") == 1
    with Book.open(tmp_path / "b.ebk") as book:
        assert (len(book), book[0].text) == (3, "")


@pytest.mark.parametrize("name", ["missing", "empty", "notes.txt"])
def test_input_that_holds_no_scan_is_one_line(tmp_path, name, capsys):
    (tmp_path / "empty").mkdir()
    (tmp_path / "notes.txt").write_text("no scan")
    assert main(["encode", str(tmp_path / name), "-o", str(tmp_path / "b.ebk")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert name in line


@pytest.mark.parametrize(("count", "words"), [(1, 3), (1, 60), (2, 25), (9, 4)])
def test_compact_is_never_the_larger(tmp_path, count, words):
    pages = []
    for number in range(count):
        canvas = Canvas((200, 170), dpi=250, margin=15)
        canvas.text(prose(words, seed=number))
        pages.append(scanned(canvas.page(), seed=number))
    scans = save_scans(tmp_path / "scans", pages)
    standard, compact = (
        encode(scans, tmp_path / f"{each}.ebk", profile=each, ocr=False, jobs=1).size
        for each in ("standard", "compact")
    )
    assert compact <= standard
