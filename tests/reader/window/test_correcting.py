import math

import pytest

from ebk_codec import ScanCorrection, read_corrections
from tests.reader.books import paper_of, write_scans, write_test_book
from tests.reader.driver import texts_on

# On the scan, where the page lies 20 pixels in.
PICTURE = ((220, 400), (380, 400), (380, 500), (220, 500))
TEXT = ((60, 70), (370, 70), (370, 250), (60, 250))


@pytest.fixture
def editor(open_window, book):
    write_scans(book.with_suffix(""))
    window = open_window(book)
    # Without the preview, which would code a page after every step.
    window.press("Ctrl+E", "F9")
    return window


def saved(window, page=0):
    return read_corrections(window.reading.path.with_name("tides.zones.toml")).get(
        (f"{page:02}.png", 0), ScanCorrection()
    )


def zones(window):
    return [(zone.kind, near(zone.points)) for zone in saved(window).zones]


def near(points):
    return [pytest.approx(point, abs=1.5) for point in points]


def drag(window, start, end, **options):
    window.drag(window.canvas, window.at(0, start), window.at(0, end), **options)


def click(window, point, **options):
    window.click(window.canvas, window.at(0, point), **options)


def test_the_encoders_zones_show_over_the_scan_and_can_be_retyped_and_undone(editor):
    assert editor.colour_at(0, (100, 500)) == paper_of(0)
    assert sum(editor.colour_at(0, (8, 300))) < 500
    red, _, blue = editor.colour_at(0, (300, 450))
    assert red > 240 and blue < 215
    click(editor, (300, 450))
    assert texts_on(editor.canvas) == ["Photograph"]
    editor.click(editor.view.inspector.buttons["drawing"])
    assert zones(editor) == [("drawing", list(PICTURE))]
    assert texts_on(editor.canvas) == ["Drawing"]
    assert editor.colour_at(0, (300, 450))[0] < 200
    editor.tool("undo")
    assert zones(editor) == []
    assert editor.colour_at(0, (300, 450))[0] == red
    editor.press("Ctrl+Y")
    assert zones(editor) == [("drawing", list(PICTURE))]


def test_drawing_moving_resizing_and_deleting_a_rectangle(editor):
    editor.press("R", "4")
    drag(editor, (150, 380), (50, 300))
    assert zones(editor) == [("background", [(50, 300), (150, 300), (150, 380), (50, 380)])]
    drag(editor, (100, 340), (110, 440))
    drag(editor, (160, 480), (200, 520))
    assert zones(editor) == [("background", [(60, 400), (200, 400), (200, 520), (60, 520)])]
    drag(editor, (100, 450), (100, 300), release=False)
    editor.press("Esc")
    editor.mouse(editor.canvas, "<ButtonRelease-1>", (0, 0))
    click(editor, (100, 450))
    editor.press("Delete")
    assert zones(editor) == []


def test_deleting_the_encoders_zone_makes_it_background_and_says_so(editor):
    click(editor, (100, 100))
    editor.tool("delete")
    assert zones(editor) == [("background", list(TEXT))]
    assert "bare paper" in editor.toast


def test_a_polygon_and_its_corners(editor):
    editor.press("P", "2")
    for corner in ((50, 300), (150, 300)):
        click(editor, corner)
    click(editor, (100, 400), times=2)
    assert zones(editor) == [("drawing", [(50, 300), (150, 300), (100, 400)])]
    click(editor, (100, 300), times=2)
    drag(editor, (100, 300), (100, 270))
    assert zones(editor) == [("drawing", [(50, 300), (100, 270), (150, 300), (100, 400)])]
    click(editor, (50, 300), times=2)
    assert zones(editor) == [("drawing", [(100, 270), (150, 300), (100, 400)])]


def test_split_skew_and_crop(editor):
    editor.tool("split")
    drag(editor, (200, 300), (230, 300))
    assert saved(editor).split == pytest.approx(230, abs=1)
    assert editor.colour_at(0, (saved(editor).split, 300))[1] < 100
    editor.tool("skew")
    drag(editor, (240, 310), (420, 310 - 180 * math.tan(math.radians(3))))
    assert saved(editor).right.skew == pytest.approx(3, abs=0.3)
    assert "Straighten: right page" in texts_on(editor.view.inspector)
    editor.press("O", "C")
    drag(editor, (40, 60), (200, 500))
    drag(editor, (120, 500), (120, 540))
    assert near(saved(editor).left.crop) == [(40, 60), (200, 60), (200, 540), (40, 540)]
    assert sum(editor.colour_at(0, (120, 560))) < 500
    editor.press("Shift+C", "W")
    assert (saved(editor).split, saved(editor).left.crop) == ("no", None)


def test_turn_fold_corners_and_flattening(editor):
    editor.press("T", "T", "T", "T", "T")
    assert saved(editor).turn == 90
    editor.tool("fold")
    drag(editor, (200, 100), (210, 500))
    assert saved(editor).fold is None
    drag(editor, (30, 290), (400, 330))
    assert near(saved(editor).fold) == [(30, 290), (400, 330)]
    assert editor.colour_at(0, (215, 310))[1] < 160
    # Turned right, the foot of the scan is the left page.
    editor.press("L")
    drag(editor, (30, 600), (60, 560))
    assert near(saved(editor).left.corners[3:]) == [(60, 560)]
    assert "Corners: left page" in texts_on(editor.view.inspector)
    editor.press("B")
    assert (saved(editor).left.flatten, saved(editor).right.flatten) == (True, None)
    editor.press("Shift+L", "Shift+T", "Shift+S")
    assert saved(editor) == ScanCorrection()


def test_correcting_by_keyboard_alone(editor):
    editor.press("N", "1", "A", "Right", "Right", "Shift+Down")
    step = 3 / editor.viewport.desk.place(0).scale
    left, top, right, bottom = 153.3 + 2 * step, 206.7, 286.7 + 2 * step, 393.3 + step
    assert zones(editor) == [
        ("text", list(PICTURE)),
        ("text", [(left, top), (right, top), (right, bottom), (left, bottom)]),
    ]
    editor.press("K", "[", "[")
    assert saved(editor).whole.skew == 0.2
    entry = editor.view.inspector.skew_entry
    entry.focus_set()
    entry.selection_range(0, "end")
    editor.type("-1,5")
    editor.press("Enter")
    assert saved(editor).whole.skew == -1.5
    editor.press("Shift+Delete")
    assert saved(editor) == ScanCorrection()


def test_jumping_between_flagged_pages_and_undoing_on_another_page(editor):
    editor.press("F3")
    assert editor.colour_at(0, (100, 500)) == paper_of(3)
    assert {"2 to review", "The gutter is unsure"} <= set(texts_on(editor.view.inspector))
    editor.press("W", "Shift+F3")
    assert editor.colour_at(0, (100, 500)) == paper_of(9)
    assert saved(editor, 3).split == "no"
    editor.press("Ctrl+Z", "Ctrl+E")
    assert (editor.view.scope, editor.viewport.page, saved(editor, 3).split) == ("reading", 3, None)


def test_scans_that_are_elsewhere_are_asked_for_and_remembered(open_window, book, tmp_path, choose_file):
    choose_file(write_scans(tmp_path / "elsewhere", pages=2))
    window = open_window(book)
    window.press("Ctrl+E")
    assert "00.png is not beside the book" in texts_on(window.canvas)[0]
    window.click(window.view.scan.locate_button)
    window.button("A folder")
    assert window.colour_at(0, (100, 500)) == paper_of(0)
    window = open_window(book)
    window.press("Ctrl+E", "PgDn")
    assert window.colour_at(0, (100, 500)) == paper_of(1)


def test_a_corrections_file_with_a_mistake_is_named_and_left_alone(window, book):
    file = book.with_name("tides.zones.toml")
    file.write_text("[[scan]]\nfile = 00.png\n")
    window.press("Ctrl+E")
    assert "line 2" in texts_on(window.dialog)[1]
    assert (window.view.scope, file.read_text()) == ("reading", "[[scan]]\nfile = 00.png\n")


def test_another_files_corrections_can_be_loaded(editor, choose_file, tmp_path):
    choose_file(tmp_path / "mine.toml").write_text('[[scan]]\nfile = "01.png"\nskew = 2\n')
    editor.press("W", "Ctrl+Shift+O")
    assert (saved(editor).split, saved(editor, 1).whole.skew) == ("no", 2)


def test_a_book_kept_as_scanned_offers_only_zones(open_window, tmp_path):
    write_scans(tmp_path / "tides", pages=1)
    window = open_window(write_test_book(tmp_path / "tides.ebk", pages=1, options={"as_scanned": True}))
    window.press("Ctrl+E", "C")
    buttons = window.view.toolbar.buttons
    assert [name for name in ("rectangle", "crop", "split", "skew") if buttons[name].instate(["!disabled"])] == [
        "rectangle"
    ]
    assert window.view.editor.tool == "select"


def test_a_correction_is_applied_to_odd_pages_and_undone_as_one(editor):
    editor.press("C")
    drag(editor, (40, 60), (300, 500))
    editor.press("T", "Ctrl+Shift+A")
    editor.dialog.range.extent.value = "odd"
    editor.click(editor.dialog.ticks["turn"])
    editor.button("Apply")
    assert [page for page in range(12) if saved(editor, page).whole == saved(editor).whole] == [0, 2, 4, 6, 8, 10]
    assert (saved(editor).turn, saved(editor, 2).turn) == (90, None)
    editor.press("Ctrl+Z")
    assert saved(editor, 2) == ScanCorrection() != saved(editor)


def test_the_preview_follows_each_kind_of_change(editor):
    editor.press("F9")

    def shapes():
        return [photo.width() > photo.height() for photo in editor.view.preview.photos]

    assert shapes() == [False] and "Updating…" not in texts_on(editor.view.preview)
    editor.press("T")
    assert shapes() == [True]
    editor.press("Ctrl+Z", "S")
    drag(editor, (200, 300), (230, 300))
    assert shapes() == [False, False]
