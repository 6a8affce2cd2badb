import json
import os
import sys

import pypdfium2
import pytest

from ebk_codec import edit
from tests.reader.driver import texts_on

# It reads the PDF while it runs, as a spooler does.
SPOOLER = """#!{python}
import json, os, sys, pypdfium2
if os.environ.get("PRINTER_FAULT"):
    sys.exit("lp: Error - No default destination.")
texts = [page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(sys.argv[-1])]
json.dump({{"arguments": sys.argv[1:], "texts": texts}}, open(sys.argv[0] + ".json", "w"))
"""


@pytest.fixture
def programs(tmp_path, monkeypatch, display):
    """The only ones that the reader can find."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def install(name, text):
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
        return folder / f"{name}.json"

    return install


@pytest.mark.parametrize(
    ("spooler", "flags"),
    [
        ("lp", ["-t", "-o $(x); y", "-n", "2", "-o", "collate=true", "-d", "Hall"]),
        ("lpr", ["-T", "-o $(x); y", "-#2", "-o", "collate=true", "-P", "Hall"]),
    ],
)
def test_a_range_reaches_the_systems_spooler_as_a_pdf_in_collated_copies(open_window, book, programs, spooler, flags):
    record = programs(spooler, SPOOLER.format(python=sys.executable))
    programs("lpstat", "#!/bin/sh\necho Hall")
    edit(book, title="-o $(x); y")
    window = open_window(book)
    window.press("Ctrl+P")
    window.type("3-1")
    window.press("Enter")
    assert "runs backwards" in window.dialog.complaint["text"]
    window.press(*["Backspace"] * 3)
    window.type("iv-2, #12")
    assert window.dialog.range.count["text"] == "4 pages: #4 to #12"
    window.dialog.printer.value = "Hall"
    window.press("Tab")
    window.type("2")
    window.press("Enter")
    job = json.loads(record.read_text())
    assert [text.split()[1] for text in job["texts"]] == ["n3", "n4", "n5", "n11"]
    assert job["arguments"][:-1] == flags and not os.path.lexists(job["arguments"][-1])
    assert window.toast == "Sent 4 pages to the printer."


def test_a_missing_or_refusing_spooler_is_told_plainly(window, programs, monkeypatch):
    window.press("Ctrl+P")
    assert "no printing system" in texts_on(window.dialog)[1]
    window.press("Esc")
    programs("lp", SPOOLER.format(python=sys.executable))
    monkeypatch.setenv("PRINTER_FAULT", "1")
    window.press("Ctrl+P", "Enter")
    assert "No default destination" in texts_on(window.dialog)[1]


@pytest.mark.parametrize(
    ("name", "typed", "written", "begins"),
    [
        ("Plain text", "a.pdf", "a.txt", b"Page n1"),
        ("Web page", "v1.2", "v1.2.html", b"<!"),
        ("PDF", "a.pdf", "a.pdf", b"%PDF"),
    ],
)
def test_export_obeys_the_chosen_format_and_pages(window, choose_file, tmp_path, name, typed, written, begins):
    window.press("PgDn", "Ctrl+Shift+E")
    window.dialog.format.set(name)
    window.dialog.range.extent.value = "chosen"
    choose_file(tmp_path / typed)
    window.press("Enter")
    assert window.toast == f"Exported 1 page to {written}."
    assert (tmp_path / written).read_bytes().startswith(begins)
    assert name != "PDF" or len(pypdfium2.PdfDocument(tmp_path / written)) == 1
