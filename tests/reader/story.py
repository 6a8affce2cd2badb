"""One scanning job from folder to PDF, by mouse and keys. The suite runs it, and so does the maker of the pictures."""

import shutil

import numpy as np
import pypdfium2

from ebk_codec import Book
from tests.reader.driver import texts_on
from tests.sample import Canvas, scanned
from tests.sample.book import sample_page

PAGES = 8
# Positions in the finished book.
DOUBLED, CROPPED, MISSING, PLATE = 1, 3, 5, PAGES


def write_faulty_scans(folder, dpi):
    """The plate has no type that could show which way is up. Gives the missing scan, which lies elsewhere."""
    folder.mkdir(parents=True)
    for page in range(PAGES):
        sample_page(page, dpi=dpi, pages=PAGES).save(folder / f"{page + 1:02}.jpg")
    canvas = Canvas(dpi=dpi)
    canvas.picture("ccp", height=400, seed=3)
    scanned(canvas.page(), seed=9).image().rotate(180).save(folder / f"{PLATE + 1:02}.jpg", quality=90, dpi=(dpi, dpi))
    shutil.copy(folder / f"{DOUBLED + 1:02}.jpg", folder / f"{DOUBLED + 1:02}b.jpg")
    return (folder / f"{MISSING + 1:02}.jpg").rename(folder.parent / f"{MISSING + 1:02}.jpg")


def live_through(window, scans, missing, choose_file, look=lambda step: None):
    make_the_book(window, scans, choose_file, look)
    plate = np.asarray(window.reading.book[-1].render(0.2), float)
    put_the_pages_right(window, missing, choose_file, look)
    size = correct_a_crop(window, look)
    old_title = fix_a_title(window, look)
    window.click(window.view.notice.buttons["save"])
    assert (window.toast, window.view.notice.winfo_viewable()) == ("Saved.", False)
    look("saved")
    pdf = export_a_range(window, scans, choose_file, look)

    with Book.open(scans.with_suffix(".ebk")) as book:
        assert [page.source.file for page in book] == [f"{page + 1:02}.jpg" for page in range(PAGES + 1)]
        assert np.abs(np.asarray(book[PLATE].render(0.2), float) - np.rot90(plate, 2)).mean() < 6
        assert (book[CROPPED].size, book[MISSING].size) == (size, book[MISSING - 1].size)
        assert (book[MISSING].label, [hit.page for hit in book.search("channel at low water")]) == ("2", [MISSING])
        titles = {entry.title: entry.page for entry in book.toc}
        assert titles["Foreword"] == 3 and old_title not in titles
    assert len(pdf) == 3
    assert "channel at low water" in pdf[1].get_textpage().get_text_bounded()


def make_the_book(window, scans, choose_file, look):
    window.click(window.view.buttons["new"])
    choose_file(scans)
    window.button("Folder…")
    window.click(window.dialog.book_title)
    window.type("The Northern Shore")
    look("new-book")
    window.click(window.dialog.more)
    look("more-options")
    window.button("Make book", settle=False)
    window.wait(lambda: len(window.dialog.view.pages) >= 3)
    look("making")
    window.settle()
    assert texts_on(window.dialog)[1].startswith(f"{PAGES + 1} pages")
    look("summary")
    window.button("Read")


def put_the_pages_right(window, missing, choose_file, look):
    window.press("F5")
    window.click_row(DOUBLED + 1)
    look("doubled")
    window.press("Delete")
    window.click_row(MISSING - 1)
    choose_file(missing)
    window.click(window.list.tools.buttons["insert_scans"])
    look("inserted")
    window.press("End")
    for _ in range(2):
        window.click(window.list.tools.buttons["turn_right"])
    assert "4 changes not saved" in window.view.notice.label["text"]
    look("turned")


def correct_a_crop(window, look):
    window.click_row(CROPPED)
    window.tool("correct")
    window.tool("crop")
    (before,) = window.view.editor.finished.pages
    width, height = window.viewport.sizes[0]
    window.drag(window.canvas, window.at(0, (0.1 * width, 0.12 * height)), window.at(0, (0.93 * width, 0.75 * height)))
    (page,), (photo,) = window.view.editor.finished.pages, window.view.preview.photos
    shape = page.height / page.width
    assert shape < 0.8 * before.height / before.width and abs(photo.height() / photo.width() - shape) < 0.01
    look("preview")
    window.click(window.view.inspector.buttons["apply_to"])
    look("apply")
    window.press("Esc", "Ctrl+Enter")
    look("rebuild")
    window.button("Rebuild")
    # The plate is read again, now that it is the right way up.
    assert window.toast == "The book is rebuilt: 2 pages made again."
    size = window.reading.book[CROPPED].size
    assert abs(size[1] / size[0] - shape) < 0.01
    return size


def fix_a_title(window, look):
    window.click(window.view.panel.tabs["contents"])
    row, entry = next((row, entry) for row, entry in enumerate(window.reading.toc) if entry.page == 3)
    window.click_row(row, times=2)
    window.type("Foreword")
    look("contents")
    window.press("Enter")
    assert "Foreword" in texts_on(window.list.canvas)
    return entry.title


def export_a_range(window, scans, choose_file, look):
    window.press("Ctrl+Shift+E")
    window.click(window.dialog.range.typed)
    window.type("1-3")
    look("export")
    path = choose_file(scans.parent / "chapter.pdf")
    window.button("Export…")
    return pypdfium2.PdfDocument(path.read_bytes())
