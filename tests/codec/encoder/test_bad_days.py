"""Scans, room and memory that fail in the middle of a run."""

import errno
import os
import subprocess
import sys
import tempfile

import cv2
import numpy as np
import pytest
import tifffile

from ebk_codec import Book, EbkError, encode
from ebk_codec.cli import main
from ebk_codec.encoder import drafting
from ebk_codec.scans.reading import read_scan
from ebk_codec.scans.scratch import remove_abandoned, scratch_folder
from tests.codec.scans.scan_files import by_pillow, encoded
from tests.encoding import small_scans

READS = r"open(out, 'w').write('level\t\n5\t1\t1\t1\t1\t1\t60\t60\t50\t20\t95\tread\n')"


class Killed(BaseException):
    """Nothing in ebk catches it, so it leaves the finished work as a kill does."""


@pytest.fixture
def scans(tmp_path):
    return small_scans(tmp_path / "scans", 3, dpi=120)


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


@pytest.mark.parametrize("step", ["ebk_codec.rectify.survey.read_scan", "ebk_codec.rectify.apply.read_scan"])
def test_scans_that_were_out_of_reach_are_tried_again(tmp_path, scans, monkeypatch, step):
    away = tmp_path / "away"

    def vanishing(source, **keywords):
        if source.name == "p2.png" and scans.exists():
            scans.rename(away)
        return read_scan(source, **keywords)

    def kill(*arguments, **keywords):
        raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(step, vanishing)
        patch.setattr("ebk_codec.encoder.pipeline.write_book", kill)
        encode(scans, tmp_path / "b.ebk", ocr=False, skip_bad=True, jobs=1)
    away.rename(scans)
    resumed, whole = (encode(scans, tmp_path / name, ocr=False, skip_bad=True) for name in ("b.ebk", "c.ebk"))
    assert resumed.path.read_bytes() == whole.path.read_bytes()


def test_a_full_temporary_folder_stops_the_run_and_keeps_its_work(
    tmp_path, scans, temporary, fake_tesseract, monkeypatch
):
    fake_tesseract(READS)
    prepared, prepare, write = [], drafting.prepare_page, tifffile.TiffWriter.write
    monkeypatch.setattr(
        drafting, "prepare_page", lambda plan, **how: prepared.append(plan.scan.name) or prepare(plan, **how)
    )

    def filling(*arguments, **keywords):
        if "p3.png" in prepared:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(*arguments, **keywords)

    with monkeypatch.context() as patch, pytest.raises(EbkError, match=r"temporary: .*No space.*same command"):
        patch.setattr(tifffile.TiffWriter, "write", filling)
        encode(scans, tmp_path / "b.ebk", jobs=1)
    assert not (tmp_path / "b.ebk").exists() and not any(temporary.iterdir())
    prepared.clear()
    with Book.open(encode(scans, tmp_path / "b.ebk").path) as book:
        assert all("read" in page.text for page in book) and set(prepared) == {"p3.png"}


@pytest.mark.parametrize(
    ("complaint", "message"),
    [
        ("Error: No space left on device", "make room"),
        ("terminate called after throwing an instance of 'std::bad_alloc'", "too little memory"),
        ("Failed loading language 'eng'", "cannot load the language"),
    ],
)
def test_ocr_that_would_fail_on_every_page_is_an_error(tmp_path, scans, fake_tesseract, complaint, message):
    fake_tesseract(f"sys.exit({complaint!r})")
    with pytest.raises(EbkError, match=message):
        encode(scans / "p1.png", tmp_path / "b.ebk")
    assert not (tmp_path / "b.ebk").exists()


def test_a_kill_during_ocr_leaves_nothing_after_the_next_run(tmp_path, scans, temporary, fake_tesseract):
    fake_tesseract("os.kill(os.getppid(), 9)")
    book = tmp_path / "out" / "b.ebk"
    book.parent.mkdir()
    subprocess.run([sys.executable, "-m", "ebk_codec", "encode", scans / "p1.png", "-o", book], check=False)
    assert any(temporary.iterdir())
    fake_tesseract(READS)
    encode(scans / "p1.png", book)
    assert not any(temporary.iterdir()) and list(book.parent.iterdir()) == [book]


def test_the_temporary_folder_of_a_living_run_is_left_alone(temporary):
    with scratch_folder() as folder:
        remove_abandoned()
        assert folder.exists()


def test_opencv_without_memory_is_no_fault_of_ours(tmp_path, scans, monkeypatch, capsys):
    # Its own error, for an image of 2 ** 60 bytes.
    huge = 2**30, 2**30
    monkeypatch.setattr(drafting, "prepare_page", lambda plan, **_: cv2.resize(np.zeros((2, 2), np.uint8), huge))
    assert main(["encode", str(scans), "-o", str(tmp_path / "b.ebk"), "--no-ocr"]) == 1
    assert "too little memory" in capsys.readouterr().err


def test_a_damaged_jpeg_flags_its_page_with_its_name(tmp_path, scans, capsys):
    data = encoded(by_pillow((scans / "p1.png").read_bytes()), "JPEG")
    (tmp_path / "spoilt.jpg").write_bytes(data[: len(data) // 2] + b"\xff\xd9")
    assert main(["encode", str(tmp_path / "spoilt.jpg"), "-o", str(tmp_path / "b.ebk"), "--no-ocr"]) == 0
    assert "spoilt.jpg: the file is damaged" in capsys.readouterr().err
    with Book.open(tmp_path / "b.ebk") as book:
        assert any(flag.startswith("spoilt.jpg: the file is damaged") for flag in book[0].flags)
