"""How the entries of the contents are spelt."""

from dataclasses import replace

from tests.codec.text.test_contents import PLAIN, TITLES, chapters, contents, toc_of
from tests.typed_pages import TypedPage, opening, text_page


def test_small_capitals_are_corrected_from_the_heading():
    entries = [("Tue Op MILL", 1), ("A WINTER Journgy", 4), ("Smoke on THE HILL", 7), ("HomE AGAIN", 10)]
    toc = toc_of([contents(entries), *chapters([title.upper() for title in TITLES])])
    assert toc == [(title.upper(), page) for title, page in PLAIN]


def test_mended_titles_keep_their_figures_and_join_broken_words():
    page = TypedPage().heading("Contents").entry("Tue Op MILL, 1710", 1)
    page.entry("A WINTER Journgy TO THE FAR END OF THE NORTHERN PRO-").entry("VINCES", 4, 1)
    toc = toc_of([page.done(), *chapters(["THE OLD MILL, 171O", "A WINTER JOURNEY"])])
    assert toc == [("THE OLD MILL, 1710", 1), ("A WINTER JOURNEY TO THE FAR END OF THE NORTHERN PROVINCES", 4)]


def test_numerals_follow_their_sequence():
    read = ("I.", "Il.", "Hl.", "IV.", "V.", "VL.", "VII.")
    page = contents([(f"CHAPTER {numeral}", 1 + 3 * n) for n, numeral in enumerate(read)])
    meant = [f"CHAPTER {numeral}" for numeral in ("I", "II", "III", "IV", "V", "VI", "VII")]
    assert toc_of([page, *chapters(meant)]) == [(title, 1 + 3 * n) for n, title in enumerate(meant)]


def test_a_selection_of_chapters_keeps_its_numerals():
    titles = ["Chapter II. The Old Mill", "Chapter VI. A Winter Journey", "Chapter VIII. Home Again"]
    page = contents([(title, 1 + 3 * n) for n, title in enumerate(titles)])
    assert [title for title, _ in toc_of([page, *chapters(titles)])] == titles


def test_the_running_heads_settle_what_list_and_heading_both_garble():
    pages = chapters(["THE OLD MILL", "LINK MOTIONS", "DOUBLE VALVES"])
    pages[3:5] = opening(4, "LINK MOTLONS"), text_page(5, "LINK MOTIONS")
    page = contents([("Tue Op MiLL", 1), ("Link Morrons", 4), ("DoUBLE VALvEs", 7)])
    assert toc_of([page, *pages]) == [("THE OLD MILL", 1), ("LINK MOTIONS", 4), ("DOUBLE VALVES", 7)]


def test_a_word_in_capitals_that_is_broken_over_two_lines_is_joined():
    page = TypedPage().heading("Contents").entry("THE OLD MILL", 1)
    page.entry("DEAD CENTRE, THE ORDER OF THE CRANKS, LEAD AND CusHION-").entry("ING", 4, 1)
    assert toc_of([page.done(), *chapters(["THE OLD MILL", "DEAD CENTRE"])])[1][0].upper().endswith("AND CUSHIONING")


def test_a_synopsis_is_no_title_and_a_chapter_may_begin_in_mid_page():
    page = TypedPage().heading("Contents")
    for numeral, number in (("I", 1), ("II", 3), ("III", 5)):
        page.entry(f"Chapter {numeral}.—The mill—Its wheel—The miller's men—What they said", number)
    second = TypedPage().head("THE BOOK", 3).body().heading("CHAPTER II.", size=36).body().done()
    pages = [opening(1, "CHAPTER I."), text_page(2), second, text_page(4), opening(5, "CHAPTER III.")]
    assert toc_of([page.done(), *pages]) == [("Chapter I", 1), ("Chapter II", 3), ("Chapter III", 5)]


def test_pages_that_ocr_only_guessed_at_give_no_contents():
    pages = chapters(["Wie ee fi", "Ae Sy oe", "Lik ae mm"], numbered=False)
    assert toc_of(pages) and not toc_of([replace(page, is_legible=False) for page in pages])
