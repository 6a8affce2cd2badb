import pytest

from ebk_codec import ocr_languages
from tests.reader.display import virtual_display
from tests.reader.story import live_through, write_faulty_scans


@pytest.mark.skipif("eng" not in ocr_languages(), reason="needs tesseract")
def test_a_book_with_a_doubled_a_missing_and_an_upside_down_page_is_finished_in_the_window(
    open_window, tmp_path, choose_file
):
    missing = write_faulty_scans(tmp_path / "shore", dpi=130)
    with virtual_display((1366, 768)) as laptop:
        window = open_window(on=laptop)
        try:
            live_through(window, tmp_path / "shore", missing, choose_file)
        finally:
            window.quit()
