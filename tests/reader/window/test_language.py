from tests.codec.text.pages import made, needs, page_of


@needs("eng", "fra")
def test_the_text_is_read_again_and_that_can_be_undone(open_window, tmp_path):
    made(tmp_path, [page_of("fra")], lang="eng")[0].close()
    window = open_window(tmp_path / "book.ebk")
    window.press("Ctrl+Shift+G")
    assert window.dialog.language.get() == "Automatic"
    window.button("Read")
    window.wait(lambda: window.reading.book.metadata["language"] == "fra")
    assert "maîtresse" in window.reading.book[0].text
    window.press("Ctrl+Z")
    assert window.reading.book.metadata["language"] == "eng"
