import pikepdf

from ebk_reader.ui.kit.widgets import set_text
from tests.reader.driver import texts_on
from tests.reader.window.test_making import order_book
from tests.sample import scanned, text_page
from tests.transcripts import scanned_pdf


def test_a_locked_pdf_asks_for_its_password_until_it_is_right(open_window, tmp_path, choose_file):
    (folder := tmp_path / "scans").mkdir()
    pdf = scanned_pdf(scanned(text_page((150, 130), dpi=120, margin=15), grey=True))
    pdf.save(folder / "locked.pdf", encryption=pikepdf.Encryption(user="sesame", owner="x"))
    window = open_window()
    order_book(window, choose_file, folder)
    window.button("Make book")
    window.button("Cancel")
    assert "without its password" in window.dialog.complaint["text"]
    window.button("Make book")
    set_text(window.dialog.password, "barley")
    window.button("Unlock")
    assert "That password is wrong." in texts_on(window.dialog)
    set_text(window.dialog.password, "sesame")
    window.press("Enter")
    assert window.reading.path == tmp_path / "scans.ebk"
    window = open_window(tmp_path / "scans.ebk")
    window.press("Ctrl+E")
    window.click(window.view.scan.locate_button)
    set_text(window.dialog.password, "sesame")
    window.press("Enter")
    assert window.view.editor.draft
    window = open_window(tmp_path / "scans.ebk")
    window.press("Ctrl+E", "Ctrl+Enter")
    set_text(window.dialog.password, "sesame")
    window.press("Enter")
    window.button("Rebuild")
    assert "no page had changed" in window.toast
    window.quit()
    assert not any(b"sesame" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
