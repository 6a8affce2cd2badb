import gc
import weakref

import pytest

from ebk_reader.model.garbage import Collector


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.fixture
def collector():
    collector = Collector()
    yield collector
    collector.stop()


def test_a_cycle_that_grew_old_is_collected_in_the_end(collector):
    cycle = Cycle()
    seen = weakref.ref(cycle)
    gc.collect()
    del cycle
    for _ in range(1000):
        collector.collect_if_due()
    assert seen()
    for _ in range(100):
        for _ in range(2 * gc.get_threshold()[0]):
            Cycle()
        assert seen()
        collector.collect_if_due()
        if not seen():
            break
    assert not seen()
