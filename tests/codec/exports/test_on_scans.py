"""hOCR and ALTO that fit a library's masters."""

import re
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from ebk_codec import OptionError, edit, encode, export
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests.books import blank_page, page_words, source
from tests.encoding import save_scans
from tests.sample import scanned, spread, text_page
from tests.transcripts import hocr


def test_the_words_of_a_skewed_spread_return_to_their_places(tmp_path):
    halves = (text_page((150, 200), dpi=150, margin=20, seed=seed) for seed in (1, 2))
    scan = scanned(spread(*halves), skew=2, border=8, gutter=0.5)
    scans = save_scans(tmp_path / "scans", [scan])
    (scans / "p1.hocr").write_text(hocr(scan.truth.words, scan.size), "utf-8")
    assert encode(scans, tmp_path / "b.ebk", split="yes", jobs=1).pages == 2
    edit(tmp_path / "b.ebk", rotate=(1, 90))
    assert not export(tmp_path / "b.ebk", tmp_path / "alto", format="alto", on_scans=True)
    export(tmp_path / "b.ebk", tmp_path / "b.hocr", on_scans=True)
    assert [path.name for path in (tmp_path / "alto").iterdir()] == ["p1.xml"]
    alto, marked = etree.parse(tmp_path / "alto" / "p1.xml"), etree.parse(tmp_path / "b.hocr")
    page, (title,) = alto.find(".//{*}Page"), marked.xpath("//*[@class='ocr_page']/@title")
    assert (int(page.get("WIDTH")), int(page.get("HEIGHT")), alto.findtext(".//{*}fileName")) == (*scan.size, "p1.png")
    assert title.startswith("bbox 0 0 {} {};".format(*scan.size)) and 'image "p1.png"' in title
    places = np.array([[int(e.get(k)) for k in ("HPOS", "VPOS", "WIDTH", "HEIGHT")] for e in alto.iter("{*}String")])
    places[:, 2:] += places[:, :2]
    titles = marked.xpath("//*[@class='ocrx_word']/@title")
    assert places.tolist() == [list(map(int, re.findall(r"\d+", each)[:4])) for each in titles]
    assert np.abs(places - [word.box for word in scan.truth.words]).max() <= 5


def test_names_from_a_book_stay_in_the_folder_and_an_unknown_size_is_not_made_up(tmp_path):
    sources = [source("../../a.png"), source("b/A.tif"), source("c.pdf"), replace(source("c.pdf"), index=1)]
    write_book(tmp_path / "b.ebk", BookRecord(), [(replace(blank_page(), source=s), page_words(0)) for s in sources])
    (note,) = export(tmp_path / "b.ebk", tmp_path / "alto", format="alto", on_scans=True)
    assert "lacks the size of 4" in note
    assert {path.stem for path in (tmp_path / "alto").iterdir()} == {"a", "A (2)", "c-0001", "c-0002"}
    assert etree.parse(tmp_path / "alto" / "a.xml").find(".//{*}Page").get("WIDTH") is None
    with pytest.raises(OptionError, match="only hOCR and ALTO"):
        export(tmp_path / "b.ebk", tmp_path / "b.pdf", on_scans=True)
