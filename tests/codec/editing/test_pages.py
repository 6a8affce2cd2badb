import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from ebk_codec import (
    Book,
    Cancelled,
    EbkError,
    InputError,
    OptionError,
    PatternUse,
    edit,
    encode,
    export,
    proof,
    revise,
)
from ebk_codec.cli import main
from ebk_codec.cli.commands import ebk
from ebk_codec.container import chunks
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import BookRecord, Raster
from ebk_codec.container.writer import write_book
from ebk_codec.mesh import Mesh
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_exactly, encode_jpeg
from tests import books
from tests.encoding import psnr, rgb, save_scans, small_scans
from tests.sample import scanned, text_page


@pytest.fixture
def path(tmp_path):
    return books.write_full_book(tmp_path / "b.ebk", 5)


def names(path):
    with Book.open(path) as book:
        return [page.source.file.removeprefix("scans/") for page in book]


def pixels(path, page=0):
    with Book.open(path) as book:
        return rgb(book[page])


def test_the_flags_count_pages_as_they_were_and_positions_as_they_will_be(path, capsys):
    assert main(["edit", str(path), "--delete", "1", "--move", "5,4", "2", "--rotate", "2", "90"]) == 0
    assert names(path) == ["p1.tif", "p4.tif", "p3.tif", "p2.tif"]
    with Book.open(path) as book:
        assert (book[0].size, list(book.page_ids)) == (books.SIZE[::-1], [1, 4, 3, 2])
    told = capsys.readouterr()
    assert "“Preface” led to a deleted page" in told.err
    assert "Moved pages 4-5 to 2" in told.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--delete 6", "there is no page 6"),
        ("--delete 1-", "no pages left"),
        ("--delete x", "--delete cannot be 'x'"),
        ("--move 1-2 5", "1 past the last"),
        ("--move 1 2 --move 1 3", "twice"),
        ("--delete 1 --rotate 1 90", "both taken out and changed"),
        ("--rotate 1 45", "45 degrees"),
        ("--insert 0 scan.png", "x>=1"),
        ("--insert 1 none.png", "none.png"),
        ("--replace 1 notes.png", "notes.png"),
        ("--replace 9 notes.png", "there is no page 9"),
    ],
)
def test_a_bad_range_or_scan_is_one_line_and_changes_nothing(path, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(path.parent)
    (path.parent / "notes.png").write_text("no picture")
    before = path.read_bytes()
    assert main(["edit", "b.ebk", "--title", "New", *flags.split()]) in (1, 2)
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert path.read_bytes() == before and len(list(path.parent.iterdir())) == 2


@pytest.mark.parametrize(
    "change", [{"move": 3}, {"delete": "1"}, {"insert": (0, 5)}, {"words": {0: {9: "a"}}}, {"words": {0: {0: " "}}}]
)
def test_a_keyword_of_the_wrong_shape_is_refused(path, change):
    with pytest.raises(OptionError):
        edit(path, **change)


def test_untouched_pages_keep_their_chunks_and_a_respelled_one_its_streams_and_unknown_keys(path):
    data = books.with_chunk_after(
        books.with_fields(path.read_bytes(), chunks.PAGE, 2, later=7), chunks.PAGE, b"thmb", 2
    )
    path.write_bytes(data)
    edit(path, delete=0, words={2: {0: "Cafe"}})

    def held(data, owner, but=()):
        return [
            (c.kind, c.crc)
            for c in books.chunks_of(data)
            if c.owner == owner and c.kind in {b"PAGE", b"STRM", b"word", b"thmb"} - set(but)
        ]

    assert held(path.read_bytes(), 3) == held(data, 4)
    assert held(path.read_bytes(), 1, (b"PAGE", b"word")) == held(data, 2, (b"PAGE", b"word"))
    with BookFile.open(path) as file:
        assert books.unpack_record(file.page_group(1).read(chunks.PAGE))["later"] == 7
        assert file.words(1)[0].text == "Cafe"


def test_a_damaged_page_can_be_deleted(path):
    path.write_bytes(books.spoiled(path.read_bytes(), chunks.PAGE, 2))
    edit(path, delete=2)
    assert names(path) == ["p0.tif", "p1.tif", "p3.tif", "p4.tif"]


def test_an_edit_never_overwrites_what_another_program_did_meanwhile(path):
    def meddle(done, total):
        if done == 1:
            copy = shutil.copy(path, path.with_name("copy.ebk"))
            edit(copy, author="Another")
            copy.replace(path)

    with pytest.raises(EbkError, match="changed by another program"):
        edit(path, delete=0, progress=meddle)
    with Book.open(path) as book:
        assert (len(book), book.metadata["author"]) == (5, "Another")


def test_a_cancelled_edit_changes_nothing(path):
    before, cancel = path.read_bytes(), threading.Event()
    with pytest.raises(Cancelled):
        edit(path, delete=0, cancel=cancel, progress=lambda *_: cancel.set())
    assert path.read_bytes() == before


@pytest.mark.parametrize("coder", [encode_jpeg, encode_avif, lambda pixels, _: encode_exactly(pixels)])
@pytest.mark.parametrize("profile", ["standard", "lossless"])
def test_a_picture_is_turned_from_its_original_and_comes_back_as_it_was(tmp_path, coder, profile):
    grain = np.random.default_rng(1).normal(0, 9, (75, 53, 3))
    photograph = (np.linspace(40, 200, 53)[None, :, None] + grain).clip(0, 255).astype(np.uint8)
    page = replace(books.blank_page((53, 75)), paper=Raster(coder(photograph, 8), (53, 75)))
    write_book(path := tmp_path / "b.ebk", BookRecord({"profile": profile}), [(page, ())])
    before, size = pixels(path), path.stat().st_size
    for quarters in (1, 2, 3):
        edit(path, rotate=(0, 90))
        assert psnr(pixels(path), np.rot90(before, -quarters)) > (90 if profile == "lossless" else 42)
    edit(path, rotate=(0, 90))
    assert np.array_equal(pixels(path), before) and path.stat().st_size == size


def test_a_turned_page_keeps_its_place_on_its_scan_and_the_patterns_that_overhang_it(tmp_path):
    bent = Mesh.sampled(lambda points: points + np.sin(points[:, ::-1] / 40) * 5, (-4, -4, 100, 130), 5, 7)
    overhanging = (PatternUse(0, -20, -6), PatternUse(1, 18, 0), PatternUse(2, 0, 0))
    pages = [replace(books.full_page(0), patterns=overhanging), replace(books.full_page(1), mesh=bent)]
    write_book(path := tmp_path / "b.ebk", books.full_book(2), [(page, ()) for page in pages])
    with Book.open(path) as book:
        turned = revise(book, rotate=([0, 1], 90))
        for old, new in zip(book, turned, strict=True):
            assert new.to_scan([(128 - 30, 20)]) == pytest.approx(old.to_scan([(20, 30)]), abs=0.02)
            assert (new.source.turn, new.source.frame[1]) == (90, old.source.frame[0])
        turned.save(tmp_path / "turned.ebk")
    edit(tmp_path / "turned.ebk", rotate=(0, 270))
    assert np.array_equal(pixels(tmp_path / "turned.ebk"), pixels(path))


def test_a_revision_is_exported_with_its_changes(path, tmp_path):
    with Book.open(path) as book:
        export(revise(book, delete=[0, 1]), tmp_path / "web.html", linked=True)
    (copy,) = set(tmp_path.glob("*.ebk")) - {path}
    assert names(copy) == ["p2.tif", "p3.tif", "p4.tif"]


@pytest.mark.parametrize("profile", ["standard", "compact"])
def test_a_new_page_is_made_as_the_books_own_were(tmp_path, profile):
    scans = small_scans(tmp_path / "scans", 4)
    encode(scans, path := tmp_path / "b.ebk", profile=profile, quality=40, jobs=1)
    # It has the name of another scan, and was cut smaller.
    late = (
        save_scans(tmp_path / "late", [scanned(text_page((143, 124), dpi=200, margin=15, seed=9), seed=9)]) / "p1.png"
    )
    result = CliRunner().invoke(ebk, ["edit", str(path), "--insert", "2", str(late)])
    assert result.exit_code == 0, result.output
    with Book.open(path) as book:
        new, old = book[1], book[0]
        assert (new.size, new.dpi, new.source.file, new.review) == (old.size, old.dpi, "p1.png (2)", ())
        assert len(new.words) > 10 and rgb(new)[2, 2].tolist() == [255] * 3
        assert not any(page.differences for page in proof(book, [scans, late])[1:2])
    with BookFile.open(path) as file:
        assert file.page(1).ink.stream.codec == file.page(0).ink.stream.codec
    before = pixels(path, 1)
    for _ in range(2):
        edit(path, rotate=(1, 180))
    assert np.array_equal(pixels(path, 1), before)


def test_a_turned_page_is_proofread_as_it_was_before_with_its_differences_turned(tmp_path):
    scans = small_scans(tmp_path / "scans", 1)
    encode(scans, path := tmp_path / "b.ebk", ocr=False)
    with Image.open(scans / "p1.png") as scan:
        scan.paste(scan.crop((60, 60, 160, 120)).rotate(180), (200, 150))
        scan.save(scans / "p1.png")
    with Book.open(path) as book:
        (before,), (after,), height = proof(book, scans), proof(revise(book, rotate=(0, 90)), scans), book[0].size[1]
    boxes = [each.box for each in before.differences]
    assert boxes[1:] and [each.box for each in after.differences] == [
        (height - bottom, left, height - top, right) for left, top, right, bottom in boxes
    ]


def test_a_page_is_not_added_without_the_text_that_the_others_have(path, tmp_path, monkeypatch):
    monkeypatch.setattr("ebk_codec.encoder.run.check_ocr", lambda language: False)
    with pytest.raises(InputError, match=r"p1\.png would have no searchable text"):
        edit(path, insert=(0, small_scans(tmp_path / "new", 1)))
