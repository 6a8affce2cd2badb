import pytest

from tests.reader.desktop import needs_a_desktop

pytest.importorskip("tkinter")

from tests.reader.walk import Walk


@needs_a_desktop
def test_a_random_walk_meets_no_exception_and_loses_no_edit(tmp_path):
    tally = Walk(tmp_path, seed=1).run(300)
    assert tally["steps"] == 300 and tally["reading"]
