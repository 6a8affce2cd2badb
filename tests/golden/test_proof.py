"""The books of earlier releases do not say how their pages were restored, and can be proofread all the same."""

from pathlib import Path

import pytest

from ebk_codec import proof
from ebk_codec.geometry import grown, slices
from tests.codec.verify.proofs import meets
from tests.sample import Canvas, bilevel, prose, scanned

V1 = Path(__file__).parent / "v1"
# Of each book, the numbers of the pages that have only type and a rule, and the resolution that they were drawn at.
CLEAN_PAGES = {
    "standard": ((3,), 120),
    "compact": ((2, 3, 4), 200),
    "compact-shades": ((1, 2, 3, 4), 120),
    "compact-bilevel": ((1, 2, 3), 200),
}


def scan_of(name, number):
    """Made again as it was for the golden book."""
    canvas = Canvas((130, 150), dpi=CLEAN_PAGES[name][1], margin=10)
    canvas.rule()
    canvas.y += 6
    canvas.text(prose(60, seed=number))
    scan = scanned(canvas.page(), seed=number)
    return bilevel(scan) if name.endswith("bilevel") else scan


@pytest.mark.parametrize("name", CLEAN_PAGES)
def test_clean_pages_pass(tmp_path, name):
    numbers = CLEAN_PAGES[name][0]
    for number in numbers:
        scan_of(name, number).image().save(tmp_path / f"{number}.png")
    pages = proof(V1 / f"{name}.ebk", tmp_path)
    assert [pages[number - 1].differences for number in numbers] == [()] * len(numbers)


@pytest.mark.parametrize("name", CLEAN_PAGES)
def test_a_page_that_differs_in_one_word_is_named(tmp_path, name):
    scan = scan_of(name, 3)
    box = grown(next(word.box for word in scan.truth.words if word.text == "beach"), 1, scan.size)
    scan.pixels[slices(box)] = scan.pixels[slices(box)][:, ::-1].copy()
    scan.image().save(tmp_path / "3.png")
    differences = proof(V1 / f"{name}.ebk", tmp_path)[2].differences
    assert differences
    assert all(meets(each.box, box) and each.box[3] - each.box[1] < scan.size[1] / 3 for each in differences)
