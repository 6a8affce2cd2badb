"""A page whose pixels the compact coder changes is proofread once more."""

import numpy as np

from ebk_codec.geometry import slices
from ebk_codec.streams.compact import smallest
from tests.codec.verify.proofs import CLEARING, MARGIN, PITCH, WIDTH, body, cleaned_book, scan_of

FIRST_LINE = (0, 0, WIDTH, MARGIN + PITCH - 5)
BEGINNINGS = (0, 0, MARGIN + 100, CLEARING[1])
# The rest of the first paragraph, which lies within the box around those two.
BETWEEN = (MARGIN + 200, MARGIN + PITCH, WIDTH, CLEARING[1])


def test_only_the_letters_that_a_coder_harms_get_their_own_pixels_back(tmp_path, monkeypatch):
    first = {}

    def harmful(plane, dictionary, settled=None, code=smallest.smallest_stream):
        if settled is not None:
            return code(plane, dictionary, settled)
        _, chosen = code(plane, dictionary)
        for box in (FIRST_LINE, BEGINNINGS):
            chosen[slices(box)] = 0
        first.update(chosen=chosen > 0)
        return code(plane, dictionary, chosen)

    monkeypatch.setattr(smallest, "smallest_stream", harmful)
    scan = scan_of(body(), noise=8)
    for profile in ("standard", "compact"):
        (tmp_path / profile).mkdir()
        with cleaned_book(tmp_path / profile, scan, profile=profile, as_scanned=True, jobs=1) as book:
            assert not book[0].review
            ink = np.asarray(book[0].render(smooth=False).convert("L")) < 128
        # A page's own pixels are those that passed in the standard profile.
        first.setdefault("own", ink)
    for box in map(slices, (FIRST_LINE, BEGINNINGS)):
        assert first["own"][box].any() and np.array_equal(ink[box], first["own"][box])
    between = slices(BETWEEN)
    assert np.array_equal(ink[between], first["chosen"][between])
    assert not np.array_equal(ink[between], first["own"][between])
