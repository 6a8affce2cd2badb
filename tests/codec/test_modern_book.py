"""The papers' methods on the kind of book that they were made for, at the default clean-up."""

import json

import cv2
import numpy as np
import pytest

from ebk_codec import Book, encode
from ebk_codec.cli import main
from tests.benchmarks.methods import SWITCHES, size_without
from tests.encoding import rgb
from tests.sample.modern import BLUE, ORANGE, TINT, write_modern_book


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    return write_modern_book(tmp_path_factory.mktemp("modern") / "scans", pages=5)


@pytest.fixture(scope="module")
def made(scans):
    return encode(scans, scans.with_name("book.ebk"), ocr=False, jobs=1)


def test_every_page_keeps_its_logo_bar_and_rule(made):
    with Book.open(made.path) as book:
        for page in book:
            head = rgb(page)[: page.size[1] // 7]
            for colour, off, least in ((BLUE, 40, 3000), (ORANGE, 40, 500), (TINT, 20, 30_000)):
                is_like = (np.abs(head - colour).max(axis=2) < off).view(np.uint8)
                assert cv2.erode(is_like, np.ones((3, 3), np.uint8)).sum() > least
            assert any(line.drawn for line in page.lines) and not page.review


def test_info_tells_what_the_methods_saved(scans, made, tmp_path, capsys):
    assert main(["info", str(made.path), "--json"]) == 0
    saved = json.loads(capsys.readouterr().out)["saved"]
    assert min(saved.values()) > 0
    without = size_without(SWITCHES, scans, tmp_path / "plain.ebk", "standard")
    assert sum(saved.values()) == pytest.approx(without - made.size, rel=0.25)
