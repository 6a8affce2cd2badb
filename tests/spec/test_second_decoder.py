"""The decoder that was written from the specification agrees with the real one."""

import ast
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, DamagedBookError, encode
from ebk_codec.container.records import BookRecord, HeldStream, Ink
from ebk_codec.container.writer import write_book
from spec.decoder.book import read_book
from spec.decoder.refusal import Refusal
from tests import books
from tests.encoding import rgb, save_scans
from tests.jbig_kit import halftone, kit_encode, needs_jbig_kit
from tests.sample import Canvas, scanned
from tests.spec import odd_pages
from tests.spec.comparing import assert_decoders_agree, public_part, real_index
from tests.spec.odd_pages import JBIG_OPTIONS, SIZE, page_with

ROOT = Path(__file__).resolve().parents[2]
GOLDEN = ROOT / "tests" / "golden" / "v1"


def book_with(tmp_path, pages, **shared):
    write_book(tmp_path / "book.ebk", BookRecord(**shared), [(page, ()) for page in pages])
    return tmp_path / "book.ebk"


def run_decoder(*arguments):
    command = [sys.executable, "-m", "spec.decoder", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("*.ebk")), ids=lambda path: path.stem)
def test_a_golden_book(path):
    with Book.open(path) as book:
        is_slow = book.metadata["profile"] == "compact"
    assert_decoders_agree(path, drawn=slice(1 if is_slow else None))


@pytest.mark.parametrize(("profile", "codec"), [("standard", "jbig"), ("compact", "compact"), ("lossless", "jxl")])
def test_a_fresh_book(tmp_path, profile, codec):
    canvas = Canvas((80, 50), dpi=200, margin=8)
    canvas.text("the tide the tide the tide the tide")
    scans = save_scans(tmp_path / "scans", [scanned(canvas.page())])
    path = encode(scans, tmp_path / "book.ebk", profile=profile, as_scanned=True, ocr=False, jobs=1).path
    [page] = read_book(path.read_bytes()).pages
    assert (page.ink or page.paper).stream.codec == codec
    assert_decoders_agree(path)


def test_compact_streams_made_with_dice(tmp_path):
    pages, dictionary, expected = odd_pages.diced()
    with Book.open(book_with(tmp_path, pages, dictionary=dictionary)) as book:
        assert np.array_equal([rgb(page, smooth=False)[..., 0] for page in book], expected)


@needs_jbig_kit
@pytest.mark.parametrize("options", JBIG_OPTIONS)
def test_each_option_of_jbig(tmp_path, options):
    assert_decoders_agree(book_with(tmp_path, [odd_pages.from_jbig_kit(options)]))


@needs_jbig_kit
def test_the_adaptive_pixel_moves_along_its_row_only(tmp_path):
    size = (200, 60)
    stream = kit_encode(halftone(size, 6, 0), 1, "-q", "-s", "25")
    up = stream.index(b"\xff\x06") + 7
    raised = stream[:17] + b"\1" + stream[18:up] + b"\1" + stream[up + 1 :]
    pages = [replace(books.blank_page(size), ink=Ink(HeldStream("jbig", data))) for data in (stream, raised)]
    path = book_with(tmp_path, pages)
    assert_decoders_agree(path, drawn=slice(1))
    with pytest.raises(Refusal, match="adaptive"):
        assert_decoders_agree(path, drawn=slice(1, 2))
    with Book.open(path) as book, pytest.raises(DamagedBookError, match="adaptive"):
        book[1].render()


def test_any_sigma_tone_curve_and_shades(tmp_path):
    assert_decoders_agree(book_with(tmp_path, odd_pages.smoothed()))


def test_rasters_are_enlarged_and_reduced(tmp_path):
    assert_decoders_agree(book_with(tmp_path, odd_pages.resampled()))


def test_lines_and_patterns_that_leave_the_page(tmp_path):
    assert_decoders_agree(book_with(tmp_path, odd_pages.overhanging(), patterns=books.full_book(3).patterns))


def test_a_long_book_with_every_style_of_label(tmp_path):
    labels = (None, "plate", "plate", "viii", "ix", "MCMXCIX", "MM", "007", *map(str, range(292)))
    noise = np.random.default_rng(0).bytes(6000).hex()  # so that the parity has more blocks than columns
    path = book_with(tmp_path, [books.blank_page((2, 3))] * len(labels), labels=labels, metadata={"title": noise})
    assert_decoders_agree(path, drawn=slice(255, 257))


def test_extensions_are_skipped_or_refused(tmp_path):
    data, path = books.full_book_bytes(), tmp_path / "book.ebk"
    extended = books.with_fields(data, b"PAGE", s=[*books.SIZE, 300, "more"], new=[1.5], g=[], w=0)
    path.write_bytes(books.with_chunk_after(extended, b"PAGE", b"xtra"))
    assert_decoders_agree(path, drawn=slice(1))
    with pytest.raises(Refusal, match="XTRA"):
        read_book(books.with_chunk_after(data, b"PAGE", b"XTRA"))


def test_the_command_writes_pages_and_prints_the_index(tmp_path):
    path = book_with(tmp_path, [page_with(ink=Ink(books.jbig(SIZE, 0), sigma=1))], metadata={"title": "水"})
    done = run_decoder(path, tmp_path / "pages", "--no-smooth")
    with Book.open(path) as book:
        assert public_part(json.loads(done.stdout)) == real_index(book)
        assert np.array_equal(Image.open(tmp_path / "pages" / "0001.png"), rgb(book[0], smooth=False))


def test_the_command_refuses_a_damaged_book_in_one_line(tmp_path):
    path = tmp_path / "book.ebk"
    path.write_bytes(books.spoiled(books.full_book_bytes(), b"STRM"))
    done = run_decoder(path, tmp_path / "pages")
    [line] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert line.startswith(str(path)) and line.endswith("fails its CRC")


def test_it_imports_nothing_of_ours():
    imported = set()
    for path in (ROOT / "spec" / "decoder").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    packages = {name.split(".")[0] for name in imported}
    assert packages - sys.stdlib_module_names == {"spec", "msgpack", "PIL", "imagecodecs"}
