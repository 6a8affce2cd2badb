import pytest

from ebk_codec import ocr_languages
from tests.reader.display import virtual_display
from tests.reader.story import live_through, write_faulty_scans


# Tk never closes a display, and Xlib ends the process if one goes away while later windows are open.
@pytest.fixture(scope="session")
def laptop(display):
    with virtual_display((1366, 768)) as name:
        yield name


@pytest.mark.skipif("eng" not in ocr_languages(), reason="needs tesseract")
def test_a_book_with_a_doubled_a_missing_and_an_upside_down_page_is_finished_in_the_window(
    open_window, laptop, tmp_path, choose_file
):
    missing = write_faulty_scans(tmp_path / "shore", dpi=130)
    live_through(open_window(on=laptop), tmp_path / "shore", missing, choose_file)
