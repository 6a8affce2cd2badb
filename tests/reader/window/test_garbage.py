import gc
import threading
import weakref

from PIL import Image


def litter():
    """Enough new objects for Python to start a collection."""
    return [[] for _ in range(10 * gc.get_threshold()[0])]


def test_a_worker_never_frees_an_image_of_the_window(window):
    freed_by = []
    cycle = [window.app.theme.photo(Image.new("L", (1, 1)))]
    cycle.append(cycle)
    weakref.finalize(cycle[0], lambda: freed_by.append(threading.current_thread()))
    del cycle

    def work_again():
        if not freed_by and not window.app.background.busy:
            window.app.background.run(litter, kept.append, window.errors.append)
        return freed_by

    kept = []
    window.wait(work_again)
    assert freed_by == [threading.main_thread()]


def test_python_collects_by_itself_again_once_the_window_is_gone(window):
    assert not gc.isenabled()
    window.quit()
    assert gc.isenabled()
