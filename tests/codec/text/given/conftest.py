import pytest

from tests.sample import scanned, text_page


@pytest.fixture(scope="session")
def page():
    return scanned(text_page((170, 110), dpi=150, margin=18, seed=3), skew=1.5, border=8, grey=True)


@pytest.fixture
def no_tesseract(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
