"""A book and a plain list of its pages, put through the same random edits."""

import random
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, TocEntry, edit, revise
from ebk_codec.container.writer import write_book
from ebk_codec.damage.examination import verify_book
from tests.books import SIZE, full_book, full_page, page_words, write_full_book

PAGES, EDITS = 7, 16


@dataclass
class Leaf:
    pixels: np.ndarray
    words: list
    label: str | None = None
    turn: int = 0
    # The titles of the entries that lead here, and the box of each that is printed here.
    targets: set = field(default_factory=set)
    links: dict = field(default_factory=dict)

    @property
    def size(self):
        return np.rot90(self.pixels, self.turn // 90).shape[1::-1]

    def rotate(self, degrees):
        for _ in range(degrees // 90):
            height = self.size[1]

            def turned(box, height=height):
                return height - box[3], box[0], height - box[1], box[2]

            self.words = [(text, turned(box)) for text, box in self.words]
            self.links = {title: turned(box) for title, box in self.links.items()}
            self.turn = (self.turn + 90) % 360


def leaf_of(page):
    return Leaf(
        np.asarray(page.render(smooth=False).convert("RGB")), [(word.text, word.box) for word in page.words], page.label
    )


def start(path):
    """Every kind of layer, entry and pattern is on these pages. New ones are kept as scanned, and so are known."""
    toc = tuple(TocEntry(f"To {page}", page, 1, page % 2, (10, 9 * page, 80, 9 * page + 8)) for page in range(PAGES))
    book = replace(full_book(PAGES), toc=toc, options={"as_scanned": True, "ocr": False})
    write_book(path, book, ((full_page(page), page_words(page)) for page in range(PAGES)))
    with Book.open(path) as opened:
        leaves = list(map(leaf_of, opened))
    for entry in toc:
        leaves[entry.page].targets.add(entry.title)
        leaves[entry.printed_on].links[entry.title] = entry.box
    return leaves


def new_scan(path, size, dice):
    pixels = np.full(size[::-1], 255, np.uint8)
    left, top = dice.randrange(60), dice.randrange(60)
    pixels[top : top + 20, left : left + 9] = 0
    Image.fromarray(pixels).save(path)
    return Leaf(np.dstack([pixels] * 3), [])


def random_edit(leaves, folder, step, dice):
    """Changes the list, and gives the keywords that do the same to the book."""
    some = dice.sample(range(len(leaves)), dice.randint(1, min(3, len(leaves))))
    page, scan = some[0], folder / f"new{step}.png"
    match dice.choice(["delete", "move", "move", "rotate", "rotate", "rotate", "insert", "replace", "words"]):
        case "delete" if len(some) < len(leaves) - 1:
            leaves[:] = [leaf for at, leaf in enumerate(leaves) if at not in some]
            return {"delete": some}
        case "move":
            moved, rest = [leaves[at] for at in some], [leaf for at, leaf in enumerate(leaves) if at not in some]
            position = dice.randint(0, len(rest))
            leaves[:] = [*rest[:position], *moved, *rest[position:]]
            return {"move": (some, position)}
        case "insert":
            position = dice.randint(0, len(leaves))
            leaves.insert(position, new_scan(scan, SIZE, dice))
            return {"insert": (position, scan)}
        case "replace":
            old = leaves[page]
            leaves[page] = replace(
                new_scan(scan, old.size, dice), label=old.label, targets=old.targets, links=old.links
            )
            return {"replace": (page, scan)}
        case "words" if leaves[page].words:
            leaves[page].words[1] = f"right{step}", leaves[page].words[1][1]
            return {"words": {page: {1: f"right{step}"}}}
    degrees = dice.choice([90, 180, 270])
    for at in some:
        leaves[at].rotate(degrees)
    return {"rotate": (some, degrees)}


def assert_same(book, leaves):
    assert list(book.page_sizes) == [leaf.size for leaf in leaves]
    assert list(book.labels) == [leaf.label for leaf in leaves]
    for page, leaf in zip(book, leaves, strict=True):
        shown = leaf_of(page)
        assert shown.words == leaf.words
        # A page that stands as it first did has its very pixels, however often it was turned.
        difference = np.abs(shown.pixels.astype(int) - np.rot90(leaf.pixels, -leaf.turn // 90))
        assert difference.max() <= (6 if leaf.turn else 0)
        assert {entry.title for entry in book.toc if entry.page == page.index} == leaf.targets
        assert {entry.title: entry.box for entry in book.toc if entry.printed_on == page.index} == leaf.links
    assert {entry.title for entry in book.toc} == {title for leaf in leaves for title in (*leaf.targets, *leaf.links)}
    assert len(set(book.page_ids)) == len(leaves)


@pytest.mark.parametrize("seed", range(6))
def test_a_book_follows_a_plain_list_through_any_edits(tmp_path, seed):
    path, dice = tmp_path / "b.ebk", random.Random(seed)
    leaves = start(path)
    with Book.open(shutil.copy(path, tmp_path / "unsaved.ebk")) as first:
        unsaved = first
        for step in range(EDITS):
            keywords = random_edit(leaves, tmp_path, step, dice)
            edit(path, **keywords)
            assert verify_book(path).problems == ()
            with Book.open(path) as book:
                assert_same(book, leaves)
            unsaved = revise(unsaved, **keywords)
        assert_same(unsaved, leaves)
        unsaved.save(tmp_path / "at once.ebk")
    assert verify_book(tmp_path / "at once.ebk").problems == ()
    with Book.open(tmp_path / "at once.ebk") as book:
        assert_same(book, leaves)


KILLED_AT_EACH_CALL = """
import itertools, os, pathlib, signal, sys
from ebk_codec import edit

path = pathlib.Path(sys.argv[1])
old = path.read_bytes()
edit(path, delete=0, move=(2, 0))
new = path.read_bytes()
for moment in itertools.count():
    path.write_bytes(old)
    if not (child := os.fork()):
        calls = itertools.count()

        def watch(frame, event, function):
            if event == "c_call" and function.__name__ in sys.argv[2:] and next(calls) == moment:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.setprofile(watch)
        edit(path, delete=0, move=(2, 0))
        os._exit(0)
    status = os.waitpid(child, 0)[1]
    print(os.waitstatus_to_exitcode(status), {old: "old", new: "new"}.get(path.read_bytes(), "neither"))
    if not status:
        break
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_an_edit_that_is_killed_at_any_moment_leaves_the_old_book_or_the_new(tmp_path):
    """The disk changes only in these calls, so a kill before each of them covers every moment."""
    calls = ("open", "write", "writelines", "seek", "flush", "fsync", "close", "chmod", "replace", "unlink")
    command = [sys.executable, "-c", KILLED_AT_EACH_CALL, write_full_book(tmp_path / "b.ebk", 4), *calls]
    *killed, last = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(killed) > 15
    assert (set(killed), last) == ({f"{-signal.SIGKILL} old", f"{-signal.SIGKILL} new"}, "0 new")
