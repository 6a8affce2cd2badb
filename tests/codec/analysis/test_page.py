"""What one step has settled about a page, the next does not estimate again."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ebk_codec.analysis.type_size import scaled
from ebk_codec.encoder import drafting, page_words
from ebk_codec.geometry import area, intersection
from ebk_codec.options import Options
from tests.codec.rectify.sheets import canvas, full_page
from tests.encoding import book_of, grey
from tests.sample import prose, scanned


def test_a_corrected_type_size_reaches_every_later_step(plan, monkeypatch):
    (true,) = plan(scanned(full_page((200, 200), dpi=300, margin=20))).pages
    read_at = []

    def read_words(page, *_):
        read_at.append(page.metrics.height)
        return SimpleNamespace(words=(), confidence=0, failure=None)

    monkeypatch.setattr(page_words, "read_words", read_words)
    misjudged = replace(true, metrics=scaled(true.metrics, 0.45))
    expected, page = (drafting.code_page(Options(), each) for each in (true, misjudged))
    assert page.type_height == pytest.approx(expected.type_height, rel=0.1)
    assert read_at == [expected.type_height, page.type_height]
    assert page.record.ink.stream.length == pytest.approx(expected.record.ink.stream.length, rel=0.2)
    assert len(page.record.texts) == len(expected.record.texts)


def test_a_picture_with_a_pale_sky_is_one_whole_figure(plan):
    page = canvas()
    sky = np.linspace((232, 236, 244), (70, 90, 60), 260)[:, None] + np.random.default_rng(0).normal(
        0, 3, (260, 380, 3)
    )
    box = page.picture("ccp", pixels=sky.clip(0, 255).astype(np.uint8)).box
    page.text(prose(150))
    (planned,) = plan(scanned(page.page())).pages
    (entry,) = drafting.code_page(Options(ocr=False), planned).record.figures
    assert entry.kind in ("ccp", "cgp")
    assert area(intersection(entry.box, box)) > 0.9 * area(box)


@pytest.mark.parametrize("as_scanned", [False, True])
def test_dense_small_type_is_no_tint(tmp_path, as_scanned):
    page = canvas(dpi=200, type_size=5.5)
    page.columns(prose(2500), face="bold")
    with book_of(tmp_path, [scanned(page.page(), blur=1.6)], as_scanned=as_scanned) as book:
        assert not book[0].graphics


def test_a_white_heading_on_a_bar_is_kept_as_scanned(tmp_path):
    page = canvas(dpi=200)
    page.pixels[100:190, 100:730] = (30, 50, 140)
    page.heading("WHITE HEADING", colour=(255, 255, 255))
    page.y += 20
    page.text(prose(250))
    scan = scanned(page.page())
    with book_of(tmp_path, [scan]) as book:
        assert grey(book[0])[100:190][scan.ink[100:190] == 255].mean() > 190
