"""What is removed, in any way that we offer, leaves no trace in the book or in an export of it."""

import random
import shutil

import pytest

from ebk_codec import Book, PageCorrection, ScanCorrection, TocEntry, edit, encode, rebuild, write_corrections
from tests.codec.privacy import marked
from tests.codec.privacy.marked import NAME, WORD, traces_in_book, traces_in_exports

# With the first three the scan itself leaves the book, and so must its name.
WAYS = ("delete", "replace", "leave out", "rescan", "zone at first", "zone later", "crop")
KINDS = (
    {"profile": "standard"},
    {"profile": "compact"},
    {"profile": "compact", "as_scanned": True},
    {"profile": "lossless"},
)
PLAIN_PAGES, MARKED_PAGES = 2, 4


def ways_for(seed, options, dice):
    """Seeds take the ways in turn, so that a few seeds cover them all."""
    possible = WAYS if len(options) == 1 and options["profile"] != "lossless" else WAYS[:-1]
    ways = [possible[(MARKED_PAGES * seed + n) % len(possible)] for n in range(MARKED_PAGES)] + [None] * PLAIN_PAGES
    dice.shuffle(ways)
    return ways


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_left_of_a_marked_word_picture_or_name(tmp_path, seed):
    dice, options = random.Random(seed), KINDS[seed % len(KINDS)]
    ways, scans, path = ways_for(seed, options, dice), tmp_path / "scans", tmp_path / "book.ebk"
    samples = [marked.page(10 * seed + at, marked=way is not None) for at, way in enumerate(ways)]
    names = [f"{at}{NAME * (way in WAYS[:3])}.png" for at, way in enumerate(ways)]
    for name, sample in zip(names, samples, strict=True):
        marked.save(scans / name, sample, whole_lines=dice.random() < 0.3)

    def pages(*wanted):
        return [at for at, way in enumerate(ways) if way in wanted]

    def erasing(way):
        return {(names[at], 0): ScanCorrection(zones=(marked.eraser(samples[at]),)) for at in pages(way)}

    write_corrections(tmp_path / "z.toml", erasing("zone at first"))
    encode(scans, path, zones=tmp_path / "z.toml", jobs=1, **options)
    showing = pages(*set(WAYS) - {"zone at first"})
    toc = [TocEntry(f"To {WORD}", at) for at in showing] + [TocEntry("Plain", at) for at in pages(None)]
    edit(path, toc=toc, rotate=(dice.sample(range(len(ways)), 2), dice.choice([90, 270])))
    assert traces_in_book(path.read_bytes()) >= {"word", "picture"}

    for at in pages("rescan"):
        marked.save(scans / names[at], marked.page(at, marked=False))
    foot = marked.MARKED_FOOT * marked.DPI // 72
    crop = ScanCorrection(whole=PageCorrection(crop=marked.outline((0, foot, *samples[0].size))))
    with Book.open(path) as book:
        corrections = erasing("zone later") | {(names[at], 0): crop for at in pages("crop")}
        rebuild(book, scans, corrections, everything=dice.random() < 0.3).save(tmp_path / "rebuilt.ebk")
    shutil.move(tmp_path / "rebuilt.ebk", path)
    new = [(at, marked.save(tmp_path / "new" / f"n{at}.png", marked.page(at, marked=False))) for at in pages("replace")]
    edit(path, delete=pages("delete"), replace=new)
    remaining = [way for way in ways if way != "delete"]
    passed_on = [at for at, way in enumerate(remaining) if way != "leave out"]

    assert traces_in_exports(path, tmp_path / "part", passed_on) == set()
    edit(path, delete=[at for at, way in enumerate(remaining) if way == "leave out"])
    assert traces_in_book(path.read_bytes()) == set()
    with Book.open(path) as book:
        assert sum(entry.title == "Plain" for entry in book.toc) == PLAIN_PAGES
        assert all(len(page.words) > 10 and page.render().convert("L").getextrema()[0] < 100 for page in book)
