from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pytest

from ebk_codec.container.entries import TextFrame
from ebk_codec.geometry import area, intersection, union
from ebk_codec.text.structure import PageText, find_structure
from tests.sample import SAMPLE_PAGES, sample_contents, sample_page
from tests.typed_pages import LEFT, SIZE, TypedPage, blank, opening, plate, text_page

TITLES = ("The Old Mill", "A Winter Journey", "Smoke on the Hill", "Home Again")


def chapters(headings=TITLES, numbered=True):
    """Chapters of three pages: they open on pages 1, 4, 7 and so on, and their titles are the running heads."""
    pages = []
    for lines in headings:
        lines = (lines,) if isinstance(lines, str) else lines
        first = len(pages) + 1
        folios = [n if numbered else None for n in range(first, first + 3)]
        pages += [opening(folios[0], *lines), text_page(folios[1]), text_page(folios[2], lines[-1].upper()[:40])]
    return pages


def contents(entries, heading="Contents"):
    page = TypedPage().heading(heading) if heading else TypedPage()
    for entry in entries:
        page.entry(*entry)
    return page.done()


def toc_of(pages):
    return [(entry.title, entry.page) for entry in find_structure(pages).toc]


def links_of(pages):
    return [entry.page for entry in find_structure(pages).toc]


PLAIN = tuple(zip(TITLES, (1, 4, 7, 10), strict=True))


@pytest.mark.parametrize("heading", ["CONTENTS", "C O N T E N T S", "Table des matières", "Inhalt.", "Yaliyomo", None])
def test_entries_link_under_any_heading(heading):
    assert toc_of([contents(PLAIN, heading), *chapters()]) == list(PLAIN)


def test_contents_at_the_end_of_the_book():
    assert links_of([*chapters(), contents(PLAIN, "TABLE")]) == [0, 3, 6, 9]


def test_each_entry_knows_where_it_is_printed():
    page = contents(PLAIN)
    toc = find_structure([blank(), page, *chapters()]).toc
    for entry, (title, number) in zip(toc, PLAIN, strict=True):
        assert entry.printed_on == 1
        assert [w.text for w in page.words if area(intersection(w.box, entry.box))] == [*title.split(), str(number)]


@pytest.mark.parametrize("form", ["{}......{}", "{} . . . . {}", "{}, p. {}", "{} {}", "{} ... S. {}"])
def test_numbers_that_follow_their_titles(form):
    page = TypedPage().heading("Contents")
    for entry in PLAIN:
        page.line(form.format(*entry))
    assert toc_of([page.done(), *chapters()]) == list(PLAIN)


def test_a_plate_in_mid_book_moves_later_links():
    body = chapters()
    assert links_of([contents(PLAIN), *body[:6], plate(), blank(), *body[6:]]) == [1, 4, 9, 12]


@pytest.mark.parametrize("misread", ["9", "1", "T", "17", "8", None])
def test_a_misread_number_is_overruled_by_the_title(misread):
    entries = [*PLAIN[:2], (TITLES[2], misread), PLAIN[3]]
    assert links_of([contents(entries), *chapters()]) == [1, 4, 7, 10]


def test_a_book_without_page_numbers_is_linked_by_titles():
    assert links_of([contents([(title,) for title in TITLES]), *chapters(numbered=False)]) == [1, 4, 7, 10]


def test_an_unreadable_heading_is_linked_by_its_number():
    assert links_of([contents(PLAIN), *chapters([*TITLES[:2], "Fwxkq zu Tbq", TITLES[3]])]) == [1, 4, 7, 10]


def test_no_link_without_a_convincing_target():
    entries = [*PLAIN[:2], ("Nowhere to be found", 5), *PLAIN[2:], ("The Old Mill", 290), ("Index", 300)]
    assert links_of([contents(entries), *chapters()]) == [1, 4, None, 7, 10, None, None]


def test_a_chapter_whose_first_page_was_not_scanned_has_no_link():
    body = chapters()
    assert links_of([contents(PLAIN), *body[:6], *body[7:]]) == [1, 4, None, 9]


def test_titles_that_repeat_or_differ_by_a_number():
    titles = ("Sonnet 11", "Exercises", "Sonnet 12", "Exercises")
    assert links_of([contents([(title,) for title in titles]), *chapters(titles, numbered=False)]) == [1, 4, 7, 10]


def test_wrapped_titles_over_two_pages_with_chapter_lines_and_years():
    long = "How the Miller and his Three Sons went down to the Ford"
    first = TypedPage().heading("CONTENTS").line("PAGE", "right")
    first.line("CHAPTER I", "centre").entry("The Old Mill, 1710-1722", 1)
    first.line("CHAPTER II", "centre").entry(long).entry("in the Year 1750", 4, 1).foot("vii")
    second = TypedPage().head("CONTENTS", "viii").line("CHAPTER III", "centre").entry("The End, 1796", 7)
    body = chapters([("CHAPTER I", "The Old Mill"), ("CHAPTER II",), ("CHAPTER III", "The End")])
    structure = find_structure([first.done(), second.done(), *body])
    assert [(entry.title, entry.page, entry.level, entry.printed_on) for entry in structure.toc] == [
        ("CHAPTER I. The Old Mill, 1710-1722", 2, 1, 0),
        (f"CHAPTER II. {long} in the Year 1750", 5, 1, 0),
        ("CHAPTER III. The End, 1796", 8, 1, 1),
    ]


def test_levels_from_parts_numbering_and_indents():
    page = TypedPage().heading("Inhalt").entry("Vorwort", 1).line("Erster Teil", "centre")
    page.entry("1. Die Mühle", 4).entry("1.1 Das Rad", 7).entry("Das Wasser", 10, 4).entry("2. Der Weg", 13)
    page.line("Zweiter Teil", "centre").entry("3. Die Furt", 16).entry("Register", 19)
    body = chapters(["Vorwort", "Die Mühle", "Das Rad", "Das Wasser", "Der Weg", "Die Furt", "Register"])
    toc = find_structure([page.done(), *body]).toc
    assert [entry.level for entry in toc] == [1, 1, 2, 3, 4, 2, 1, 2, 1]
    assert [entry.page for entry in toc] == [1, 4, 4, 7, 10, 13, 16, 16, 19]


def test_roman_numerals_set_flush_right_are_one_level():
    page = TypedPage().heading("Contents")
    for numeral, (title, number) in zip(("I.", "II.", "III.", "IV."), PLAIN, strict=True):
        page.put(f"{numeral} {title}", LEFT + 18 * (4 - len(numeral))).line(str(number), "right")
    toc = find_structure([page.done(), *chapters()]).toc
    assert [(entry.page, entry.level) for entry in toc] == [(1, 1), (4, 1), (7, 1), (10, 1)]


def test_a_section_that_starts_inside_a_paragraph_is_found_in_the_text():
    body = chapters()
    body[4] = TypedPage().head("THE BOOK", 5).body(3).line("said he. Crossing the ice. It was then that they went on")
    body[4] = body[4].body(3).done()
    assert links_of([contents([*PLAIN[:2], ("Crossing the ice", 5, 2), *PLAIN[2:]]), *body]) == [1, 4, 5, 7, 10]


def test_two_columns_of_entries():
    titles = (*TITLES, "The Ferry", "Last Words")
    page = TypedPage().heading("Contents")
    for row in range(3):
        page.put(titles[row]).put(str(1 + 3 * row), 640).put(titles[row + 3], 740).line(str(10 + 3 * row), "right")
    assert toc_of([page.done(), *chapters(titles)]) == list(zip(titles, range(1, 17, 3), strict=True))


@pytest.mark.parametrize("heading", ["Contents", None])
def test_numbers_before_their_titles(heading):
    page = TypedPage().heading(heading) if heading else TypedPage()
    for title, number in PLAIN:
        page.put(str(number)).line(title, LEFT + 120)
    page.line("After Many Years", LEFT + 120).foot("v")
    expected = [*PLAIN[:3], ("Home Again After Many Years", 10)]
    assert toc_of([page.done(), *chapters()]) == expected


def test_chapter_numbers_before_titles_are_no_page_numbers():
    entries = [(f"{n} {title}",) for n, title in enumerate(TITLES, 1)]
    assert links_of([contents(entries), *chapters()]) == [1, 4, 7, 10]


def test_authors_on_a_line_of_their_own():
    page = TypedPage().heading("Contents")
    for (title, number), author in zip(PLAIN, ("A. Miller", "B. Ford", "C. Hill", "D. Home"), strict=True):
        page.entry(title, number).line(f"By {author}", LEFT + 72, after=30)
    toc = find_structure([page.done(), *chapters()]).toc
    assert [(entry.page, entry.level) for entry in toc] == [(1, 1), (4, 1), (7, 1), (10, 1)]


def test_a_summary_under_each_chapter():
    page = TypedPage().heading("Contents")
    for numeral, (title, number) in zip(("I", "II", "III", "IV"), PLAIN, strict=True):
        page.line(f"CHAPTER {numeral}.", "centre").line(title.upper() + ".", "centre")
        page.line("The miller sets out—He meets a stranger on the road—What was")
        page.entry("said at the ford—Night falls", number, 1)
    toc = find_structure([page.done(), *chapters()]).toc
    assert [(entry.page, entry.level) for entry in toc] == [(1, 1), (4, 1), (7, 1), (10, 1)]


def test_chapters_that_have_only_numbers():
    names = ("Chapitre premier", "Chapitre II", "Chapitre III", "Chapitre IV")
    assert links_of([*chapters(names), contents(zip(names, (1, 4, 7, 10), strict=True), "Table")]) == [0, 3, 6, 9]


def test_two_volumes_in_one_book():
    first, second = [contents(PLAIN[:2]), *chapters(TITLES[:2])], chapters(TITLES[2:])
    assert links_of([*first, contents(zip(TITLES[2:], (1, 4), strict=True)), *second]) == [1, 4, 8, 11]


def test_a_book_in_vertical_japanese():
    def turned(page):
        boxes = ((SIZE[1] - w.box[3], w.box[0], SIZE[1] - w.box[1], w.box[2]) for w in page.words)
        words = [replace(word, box=box) for word, box in zip(page.words, boxes, strict=True)]
        return PageText(SIZE[::-1], words)

    titles = ("第一章 古い 水車 小屋", "第二章 冬の 長い 旅路", "第三章 丘の 上の 煙")
    body = [TypedPage(400).heading(title).line("これは 本文の 一行で ある と 思う").done() for title in titles]
    page = contents(zip(titles, "一二三", strict=True), "目次")
    assert links_of([turned(page), *map(turned, body)]) == [1, 2, 3]


@pytest.mark.parametrize("caption", ["Table 1", "TABLE II.", "Contents", "table."])
def test_a_table_in_the_text_adds_no_entries(caption):
    table = contents([("Wheat", 200), ("Barley", 400), ("Oats", 700)], caption)
    assert toc_of([contents(PLAIN), *chapters(), table]) == list(PLAIN)


def test_an_index_adds_no_entries():
    index = contents([("Ford, the", 11), ("Home again", 10), ("Mill, the old", 1), ("Road", 8), ("Smoke", 7)], "Index")
    assert toc_of([contents(PLAIN), *chapters(), index]) == list(PLAIN)


def test_an_alphabetical_list():
    assert toc_of([contents(sorted(PLAIN, reverse=True)), *chapters()]) == sorted(PLAIN, reverse=True)


def test_a_list_of_illustrations_links_to_plates_under_its_own_entry():
    body = chapters()
    pictures = contents([("The Old Mill", 2), ("A Frozen River", 6)], "List of Illustrations")
    pages = [
        contents(PLAIN),
        pictures,
        *body[:2],
        plate("The Old Mill"),
        *body[2:6],
        plate("A frozen river"),
        *body[6:],
    ]
    toc = find_structure(pages).toc
    assert [entry.page for entry in toc[:4]] == [2, 6, 10, 13]
    assert [(entry.page, entry.level) for entry in toc[4:]] == [(1, 1), (4, 2), (9, 2)]


def test_a_table_of_rising_numbers_is_no_contents_page():
    table = contents([("Wheat", 2), ("Barley", 4), ("Oats", 7), ("Rye", 10), ("Beans", 11)], None)
    assert toc_of([*chapters(), table]) == [(title, 3 * n) for n, title in enumerate(TITLES)]


@pytest.mark.parametrize("slope", [-0.045, 0.03])
def test_a_skewed_contents_page(slope):
    def sheared(word):
        fall = round(slope * (word.box[0] + word.box[2]) / 2)
        return replace(word, box=(word.box[0], word.box[1] + fall, word.box[2], word.box[3] + fall))

    page = contents(PLAIN)
    assert toc_of([replace(page, words=tuple(map(sheared, page.words))), *chapters()]) == list(PLAIN)


def test_a_book_that_runs_from_right_to_left():
    def mirrored(page):
        boxes = ((SIZE[0] - w.box[2], w.box[1], SIZE[0] - w.box[0], w.box[3]) for w in page.words)
        return replace(page, words=[replace(word, box=box) for word, box in zip(page.words, boxes, strict=True)])

    titles = ("الطاحونة القديمة", "رحلة الشتاء", "دخان على التل")
    body = [mirrored(TypedPage(400).heading(title).foot(n).done()) for n, title in enumerate(titles, 1)]
    entries = list(zip(titles, (1, 2, 3), strict=True))
    assert toc_of([mirrored(contents(entries, "الفهرس")), *body]) == entries


def test_without_contents_the_outline_comes_from_headings():
    title_page = TypedPage(500).heading("THE BOOK", size=90).heading("A Story").done()
    part = TypedPage(800).heading("PART ONE").done()
    body = chapters([("CHAPTER I", "The Old Mill"), ("CHAPTER II",), ("Appendix",)])
    body[1] = TypedPage().head("THE BOOK", 2).body(5).heading("The Wheel").body(5).done()
    toc = find_structure([title_page, part, *body]).toc
    assert [(entry.title, entry.page, entry.level) for entry in toc] == [
        ("PART ONE", 1, 1),
        ("CHAPTER I. The Old Mill", 2, 2),
        ("The Wheel", 3, 3),
        ("CHAPTER II", 5, 2),
        ("Appendix", 8, 1),
    ]


def test_poems_are_headed_by_capitals_and_a_caption_heads_nothing():
    poems = [TypedPage(400).line(title.upper(), after=40).body().done() for title in TITLES]
    page = TypedPage().picture().line("A VIEW OF THE MILL", "centre", after=40).body().done()
    caption = TextFrame(union(word.box for word in page.words[:5]), role="caption")
    assert links_of([*poems, replace(page, texts=(caption,))]) == [0, 1, 2, 3]


def test_the_sample_book():
    pages = [sample_page(index, dpi=100, clean=True) for index in range(SAMPLE_PAGES)]
    structure = find_structure([PageText(p.size, p.truth.words, p.truth.texts, p.truth.graphics) for p in pages])
    assert structure.labels == tuple(page.truth.label for page in pages)
    assert tuple(replace(entry, box=None) for entry in structure.toc) == sample_contents()


def test_pages_are_fetched_once_and_only_the_list_again():
    pages, fetched = [contents(PLAIN), *chapters()], Counter()

    class OnDisk(Sequence):
        def __len__(self):
            return len(pages)

        def __getitem__(self, index):
            fetched[index] += 1
            return pages[index]

    find_structure(OnDisk())
    assert fetched == {0: 2, **dict.fromkeys(range(1, len(pages)), 1)}
