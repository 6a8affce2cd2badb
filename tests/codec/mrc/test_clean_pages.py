"""Pages that need nothing but ink get nothing else."""

import cProfile
import pstats
from collections import Counter

import numpy as np
import pytest

from ebk_codec.book import file_of
from ebk_codec.encoder.drafting import code_page
from ebk_codec.options import Options
from ebk_codec.streams.jbig import encode_levels
from tests.codec.verify.proofs import body, lettering, scan_of
from tests.encoding import book_of, grey
from tests.sample import bilevel, scanned, text_page

IN_PLACE = {"as_scanned": False, "crop": False, "deskew": False}


@pytest.mark.parametrize(("profile", "share"), [("standard", 0.98), ("compact", 0.6)])
def test_a_clean_page_costs_less_than_its_true_ink_in_jbig(tmp_path, profile, share):
    """Each share is about 5% above what the page takes."""
    scan = scanned(text_page((220, 260), dpi=300, margin=20))
    true_ink = len(encode_levels((scan.ink > 127).view(np.uint8), 2))
    with book_of(tmp_path, [scan], as_scanned=False, profile=profile) as book:
        record = file_of(book).page(0)
    assert (record.paper, record.graphics, record.review) == ((255, 255, 255), (), ())
    assert len(record.ink.shades) == 2
    assert (tmp_path / "book.ebk").stat().st_size < share * true_ink


@pytest.mark.parametrize("profile", ["standard", "compact"])
@pytest.mark.parametrize(("dpi", "is_thin"), [(170, True), (500, False)])
def test_a_bilevel_scan_keeps_its_pixels_where_its_strokes_are_thin(tmp_path, profile, dpi, is_thin):
    scan = bilevel(scanned(text_page((130, 110), dpi=dpi, margin=12), noise=12), 150)
    with book_of(tmp_path, [scan], profile=profile, dpi=dpi, **IN_PLACE) as book:
        assert np.array_equal(grey(book[0], smooth=False), scan.pixels) == is_thin


@pytest.mark.parametrize("as_scanned", [False, True])
def test_light_paper_and_marks_are_estimated_once_however_many_rounds_a_page_takes(plan, as_scanned):
    scan = scan_of(body(), (lettering("see page 41", (110, 540)), (0.75,) * 3), shade=0.2)
    (page,) = plan(scan, as_scanned=as_scanned, dpi=300).pages
    with cProfile.Profile() as profile:
        code_page(Options(as_scanned=as_scanned, ocr=False), page)
    calls = Counter()
    for (_, _, name), (_, count, *_) in pstats.Stats(profile).stats.items():
        calls[name] += count
    assert calls["verdict"] > 1
    once = ("restored_page", "checked_light", "analyse_page", "estimate_background", "binarise")
    assert {name: calls[name] for name in once} == dict.fromkeys(once, 1)
    # The layers average the restored page: for the ground of the ink's colour, and for paper that is not white.
    assert calls["paper_layer"] == calls["fit_colour"] + as_scanned
