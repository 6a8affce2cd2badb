import gc
import shutil
from pathlib import Path

import pytest

from tests.reader.books import write_test_book
from tests.reader.display import virtual_display

try:
    from tests.reader.driver import Driver
except ImportError as error:
    if "tk" not in str(error):
        raise
    collect_ignore = ["window"]


@pytest.fixture(scope="session")
def display():
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    with virtual_display() as name:
        yield name


@pytest.fixture(scope="session")
def shared_book(tmp_path_factory):
    return write_test_book(tmp_path_factory.mktemp("book") / "tides.ebk")


@pytest.fixture
def book(shared_book, tmp_path):
    return Path(shutil.copy(shared_book, tmp_path / "tides.ebk"))


@pytest.fixture
def open_window(display, tmp_path):
    """Opens windows, one after another, that share a settings file."""
    drivers = []

    def open_(book=None, on=display):
        for driver in drivers:
            driver.quit()
        drivers.append(Driver(on, tmp_path / "settings" / "reader.json", book))
        return drivers[-1]

    # Old objects are set aside, which makes the collection below quick.
    gc.freeze()
    yield open_
    for driver in drivers:
        driver.quit()
    assert not [error for driver in drivers for error in driver.errors]
    drivers.clear()
    # Tk's objects must be freed by the thread that made them, and not by the next test's workers.
    gc.collect()
    gc.unfreeze()


@pytest.fixture
def window(open_window, book):
    return open_window(book)


@pytest.fixture
def choose_file(monkeypatch):
    """Gives the answer to the next dialogs that ask for a file or a folder, which are the system's and not ours."""

    def answer(path, *more):
        for name in ("askopenfilename", "asksaveasfilename", "askdirectory"):
            monkeypatch.setattr(f"tkinter.filedialog.{name}", lambda **_: str(path))
        monkeypatch.setattr("tkinter.filedialog.askopenfilenames", lambda **_: tuple(map(str, (path, *more))))
        return path

    return answer
