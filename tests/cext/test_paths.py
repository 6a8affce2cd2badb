from itertools import pairwise, product

import numpy as np
import pytest

from ebk_cext.paths import path_totals

STRETCH, SLIGHT, HOLLOW = 2, 0.7, 1.9


def cost_of(costs, end, moves):
    total, column = 0, end
    for number, move in reversed(list(enumerate(moves))):
        for row in range(STRETCH):
            at = column - round(move * (STRETCH - 1 - row) / STRETCH)
            total += costs[number * STRETCH + row, np.clip(at, 0, costs.shape[1] - 1)]
        column = np.clip(column - move, 0, costs.shape[1] - 1)
    return total + sum(SLIGHT * (a != b) + HOLLOW * max(a - b - 1, 0) for a, b in pairwise(moves))


@pytest.mark.parametrize("seed", range(3))
def test_each_total_is_that_of_the_cheapest_of_all_paths(seed):
    costs, moves = 4 * np.random.default_rng(seed).random((6, 7), np.float32), range(-STRETCH, STRETCH + 1)
    totals = path_totals(costs, STRETCH, SLIGHT, np.full(3, HOLLOW, np.float32))
    expected = [
        [min(cost_of(costs, end, (*first, last)) for first in product(moves, repeat=2)) for end in range(7)]
        for last in moves
    ]
    assert totals[-1] == pytest.approx(np.array(expected), rel=1e-5)


def test_too_few_prices_are_refused():
    with pytest.raises(ValueError, match="for each stretch"):
        path_totals(np.zeros((6, 7), np.float32), STRETCH, SLIGHT, np.zeros(2, np.float32))
