import io
import json
import shutil
import subprocess
from dataclasses import replace

import pytest
from PIL import Image

from ebk_codec.book import Book
from ebk_codec.cli import main
from ebk_codec.container import chunks
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests import books

GOOD = books.full_book_bytes()


@pytest.fixture
def ebk(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds good.ebk, and bad.ebk whose second page has lost its ink."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.ebk").write_bytes(GOOD)
    (tmp_path / "bad.ebk").write_bytes(books.spoiled(GOOD, chunks.STREAM, 1))
    return lambda line: (main(line.split()), *capsys.readouterr())


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_decode_writes_what_render_gives(ebk, tmp_path):
    assert ebk("decode good.ebk -o a/b --pages 3,1 --scale 2 --no-smooth") == (0, "a/b: 2 pages\n", "")
    assert names(tmp_path / "a/b") == ["0001.png", "0003.png"]
    with Image.open(tmp_path / "a/b/0003.png") as image:
        assert image.tobytes() == Book.open(io.BytesIO(GOOD))[2].render(2, False).tobytes()
        assert round(image.info["dpi"][0]) == 600


def test_decode_replaces_its_own_files_but_not_scans(ebk, tmp_path):
    assert ebk("decode good.ebk -o out -q") == ebk("decode good.ebk -o out -q") == (0, "", "")
    Image.new("L", (5, 5)).save(tmp_path / "out/0002.png")
    status, _, error = ebk("decode good.ebk -o out")
    assert status == 1 and "0002.png exists" in error
    assert ebk("decode good.ebk -o out --force")[0] == 0


def test_decode_carries_on_past_a_damaged_page(ebk, tmp_path):
    status, _, error = ebk("decode bad.ebk -o out")
    assert status == 1 and error.startswith("ebk: bad.ebk: page 2 is damaged") and error.count("\n") == 1
    assert names(tmp_path / "out") == ["0001.png", "0003.png"]


@pytest.mark.parametrize("option", ["--scale 0", "--scale nan", "--scale 999", "--pages 4", "--jobs 0"])
def test_decode_refuses_wrong_options_and_writes_nothing(ebk, tmp_path, option):
    status, _, error = ebk(f"decode good.ebk -o out {option}")
    assert (status, error.count("\n"), (tmp_path / "out").exists()) == (2, 1, False)


def test_info_for_people(ebk):
    status, text, _ = ebk("info good.ebk")
    assert status == 0
    for part in (
        "good.ebk: 3 pages",
        "Tides & Ebbs",
        "96 x 128 pixels at 300 dpi",
        "9 words",
        "paper",
        "page 2: faint",
    ):
        assert part in text


def test_info_as_json(ebk):
    book = json.loads(ebk("info good.ebk --json")[1])
    page = book["pages"][2]
    assert book["patterns"][0].items() >= {"id": 0, "type": 3, "box": [10, 4, 70, 14]}.items()
    assert book["toc"][1].items() >= {"title": "Unlinked", "page": None, "level": 2}.items()
    assert page.items() >= {"width": 96, "height": 128, "dpi": 300, "label": "1"}.items()
    assert (page["source"]["file"], page["source"]["skew"], page["source"]["frame"][1]) == (
        "scans/p2.tif",
        -1.25,
        [106, 21],
    )
    assert page["texts"][1].items() >= {"box": [80, 60, 90, 90], "direction": "vertical", "role": "caption"}.items()
    assert page["graphics"][0].items() >= {"box": [10, 60, 50, 80], "kind": "scp"}.items()
    assert page["lines"][0].items() >= {"start": [5, 110.5], "end": [90.25, 111], "thickness": 1.5}.items()
    assert page["patterns"][0] == {"id": 0, "dx": 2, "dy": -1}
    assert book["bytes"]["ink"] == sum(books.full_page(index).ink.stream.length for index in range(3))
    assert book["bytes"]["words"] == sum(chunk.length for chunk in books.chunks_of(GOOD) if chunk.kind == chunks.WORDS)
    assert sum(book["bytes"].values()) == book["size"] == len(GOOD)


def test_info_describes_the_rest_of_a_damaged_book(ebk, tmp_path):
    (tmp_path / "bad.ebk").write_bytes(books.spoiled(GOOD, chunks.PAGE, 1))
    status, text, error = ebk("info bad.ebk --json")
    assert status == 1 and "page 2 is damaged" in error
    assert [page is None for page in json.loads(text)["pages"]] == [False, True, False]


def test_a_title_cannot_control_the_terminal(ebk, tmp_path):
    write_book(tmp_path / "b.ebk", BookRecord({"title": "a\x1b[2Jb\x9b\nc"}), [(books.blank_page(), ())])
    assert "a\ufffd[2Jb\ufffd c\n" in ebk("info b.ebk")[1]


def test_extract_writes_each_stream_as_stored(ebk, tmp_path):
    assert ebk("extract good.ebk -o out --pages 2") == (0, "out: 4 streams\n", "")
    assert names(tmp_path / "out") == ["0002-ink.jbg", "0002-paper.jpg", "0002-picture-1.jbg", "pattern-1-picture.jpg"]
    assert (tmp_path / "out/0002-ink.jbg").read_bytes() == books.full_page(1).ink.stream.read()
    assert ebk("extract bad.ebk -o all")[:2] == (1, "all: 10 streams\n")


@pytest.mark.skipif(not shutil.which("jbgtopbm"), reason="needs jbigkit-bin")
def test_other_programs_open_what_extract_writes(ebk, tmp_path):
    assert ebk("extract good.ebk -o out")[1] == "out: 11 streams\n"
    for path in (tmp_path / "out").iterdir():
        data = subprocess.check_output(["jbgtopbm", path]) if path.suffix == ".jbg" else path.read_bytes()
        assert Image.open(io.BytesIO(data)).tobytes()


def test_extract_stays_inside_its_folder(ebk, tmp_path):
    write_book(tmp_path / "b.ebk", books.full_book(1), [(replace(books.full_page(0), source=books.source("../x")), ())])
    (tmp_path / "out").mkdir()
    (tmp_path / "out/0001-ink.jbg").symlink_to(tmp_path / "good.ebk")
    assert ebk("extract b.ebk -o out")[0] == 0
    assert names(tmp_path) == ["b.ebk", "bad.ebk", "good.ebk", "out"]
    assert (tmp_path / "good.ebk").read_bytes() == GOOD


def test_verify_names_the_pages_and_checks_every_book(ebk):
    assert ebk("verify good.ebk") == (0, "good.ebk: sound, 3 pages\n", "")
    status, text, error = ebk("verify bad.ebk missing.ebk good.ebk")
    assert status == 1
    assert text == "bad.ebk: page 2: ink lost (its STRM chunk fails its checksum)\ngood.ebk: sound, 3 pages\n"
    assert error.startswith("ebk: bad.ebk is damaged in page 2; `ebk repair`") and "missing.ebk does not exist" in error


def test_verify_as_json(ebk):
    good, bad = map(json.loads, ebk("verify good.ebk bad.ebk --json")[1].splitlines())
    assert good == {"book": "good.ebk", "sound": True, "error": None, "problems": []}
    assert (bad["sound"], bad["problems"][0]["pages"], bad["problems"][0]["lost"]) == (False, [1], True)


def test_repair_says_what_was_lost(ebk):
    status, text, _ = ebk("repair bad.ebk -o new.ebk")
    assert status == 0 and text.startswith("page 2: ink lost") and "3 pages, 2 of them whole" in text
    assert ebk("verify new.ebk")[0] == 0
    assert "page 2: lost to damage: ink" in ebk("info new.ebk")[1]
    assert ebk("repair good.ebk -o new.ebk")[0] == 1
    assert ebk("repair good.ebk -o new.ebk --force")[1] == "new.ebk: 3 pages, nothing was damaged\n"


@pytest.mark.parametrize("command", ["info", "verify", "decode -o out", "extract -o out", "repair -o out"])
@pytest.mark.parametrize("path", ["missing.ebk", "folder", "other.ebk"])
def test_what_is_no_book_gets_one_line_and_status_1(ebk, tmp_path, command, path):
    (tmp_path / "other.ebk").write_text("Not a book")
    (tmp_path / "folder").mkdir()
    status, text, error = ebk(f"{command} {path}")
    assert (status, text, error.count("\n")) == (1, "", 1) and error.startswith(f"ebk: {path} ")
    assert not (tmp_path / "out").exists()
