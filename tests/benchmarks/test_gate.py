from dataclasses import replace

import pytest

from tests.benchmarks.gate_figures import Figures, read_table, worsenings, write_table

FRAME = [0, 0, 600, 0, 600, 800, 0, 800]
STORED = Figures(10_000, [FRAME], review=1, kept={"kept.tsv:2": 0.98}, words=0.95)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"size": 10_150, "kept": {"kept.tsv:2": 0.975}, "words": 0.948, "frames": [[5, *FRAME[1:]]]},
        {"size": 5_000, "kept": {"kept.tsv:2": 1, "kept.tsv:3": 0.1}, "words": 1, "review": 0},
    ],
)
def test_figures_that_are_alike_or_better_pass(change):
    assert list(worsenings(STORED, replace(STORED, **change))) == []


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"size": 10_300}, "10,300 bytes"),
        ({"frames": [FRAME, FRAME]}, "2 pages"),
        ({"frames": [[*FRAME[:7], 780]]}, "page 1 has moved by 20"),
        ({"review": 2}, "2 places"),
        ({"kept": {"kept.tsv:2": 0.96}}, "kept.tsv:2"),
        ({"kept": {}}, "kept.tsv:2"),
        ({"words": 0.94}, "words"),
        ({"words": None}, "words"),
    ],
)
def test_each_worse_figure_is_named(change, said):
    (worse,) = worsenings(STORED, replace(STORED, **change))
    assert said in worse


def test_a_case_that_the_table_lacks_fails(tmp_path):
    write_table(tmp_path / "table.json", {"known": STORED})
    table = read_table(tmp_path / "table.json")
    assert table == {"known": STORED}
    assert list(worsenings(table.get("new"), STORED)) == ["it has no stored figures"]
