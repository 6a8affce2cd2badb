"""`info` and `search` on several books."""

import json
from pathlib import Path

import pytest

from ebk_codec import edit
from ebk_codec.cli import main
from tests.books import write_full_book


@pytest.fixture(autouse=True)
def shelf(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("books").mkdir()
    for name, pages in (("a", 2), ("b", 3), ("b.web", 3), (".hidden", 3)):
        write_full_book(f"books/{name}.ebk", pages)
    edit("books/b.ebk", title="", meta={"date": "1920"})


def test_info_gives_a_line_a_book_and_carries_on_past_a_bad_one(capsys):
    Path("books/ab.ebk").write_text("no book")
    assert main(["info", "books", "gone.ebk"]) == 1
    out, err = capsys.readouterr()
    first, second, total = out.splitlines()
    assert "“Tides & Ebbs”, Anon; 2 pages" in first and "“b”, Anon, 1920; 3 pages" in second
    assert total.startswith("2 books, 5 pages") and "ab.ebk is not" in err and "gone.ebk does not exist" in err
    assert main(["info", "books/b.ebk", "books/a.ebk", "--json"]) == 0
    books = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(Path(book["book"]).stem, len(book["pages"])) for book in books] == [("b", 3), ("a", 2)]


@pytest.mark.parametrize("books", [["books"], ["books/a.ebk", "books/b.ebk"], ["books/a.ebk", "books/"]])
def test_search_names_the_book_of_each_hit(capsys, books):
    assert main(["search", *books, "cafe", "number1"]) == 0
    assert [Path(line.partition(": page 2")[0]).stem for line in capsys.readouterr().out.splitlines()] == ["a", "b"]
    assert main(["search", *books, "number2", "--json"]) == 0
    assert [(Path(hit["book"]).stem, hit["page"]) for hit in json.loads(capsys.readouterr().out)] == [("b", 2)]


def test_a_word_that_is_a_folders_name_is_still_a_word(capsys):
    assert main(["search", "books/a.ebk", "books", "cafe"]) == 0
    assert "'books cafe' was not found" in capsys.readouterr().err
