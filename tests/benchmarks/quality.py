"""Size and fidelity on the real scans, beside the quoted figures of DjVu; and the running heads that are found."""

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PIL import Image

from ebk_codec import Book, encode
from ebk_codec.geometry import area, intersection, shifted
from tests.benchmarks.scoring import CORPUS, print_table, psnr, scored_indices, transcription, words_read

# Bytes a page, PSNR and words, quoted: docs/benchmarks.md says how they were made.
DJVU = {
    "wildflowers-1920": (28_536, 30.09, 0.934),
    "chaumiere-1791": (46_808, 28.40, 0.908),
    "pontenovu": (112_725, 30.05, 0.958),
    "kant-1784": (43_765, 24.52, 0.810),
    "antiquary-1901": (29_351, 20.49, 0.927),
}
TUNED_DJVU = {
    "chaumiere-1791": (13_947, 27.13, 0.896),
    "pontenovu": (20_970, 29.63, 0.925),
    "kant-1784": (16_223, 23.82, 0.805),
}
LANGUAGES = {"chaumiere-1791": "fra", "pontenovu": "fra", "kant-1784": "frk"}
LOW_RESOLUTION = "antiquary-1901"
AGAINST_TUNED_QUALITY = 25
# The scans, counted from 1, that have no running head (model-labelled).
HEADLESS = {
    "bilevel/enchanter": {1},
    "toc/thomas-reid-1898": {1, 2, 3, 4, 5, 7, 9, 18, 30, 43, 56, 72, 103, 118, 126, 133, 144},
    "books/chaumiere-1791": set(),
}


@dataclass
class Books:
    folder: Path

    def __post_init__(self):
        self.made = cache(self._made)

    def _made(self, name, profile="standard", quality=50):
        path = self.folder / f"{Path(name).name}-{profile}-{quality}.ebk"
        return encode(CORPUS / name, path, profile=profile, quality=quality, as_scanned=True, ocr=False, force=True)


def against(books, peer, profile, quality):
    rows, ratios = [], []
    for name, (size, peer_psnr, peer_words) in peer.items():
        result = books.made(f"books/{name}", profile, quality)
        paths = sorted((CORPUS / "books" / name).iterdir())
        with Book.open(result.path) as book:
            scans, pages = zip(*((paths[i], book[i].render()) for i in scored_indices(len(paths))), strict=True)
        ours = result.size // result.pages
        ratios += [ours / size] * (name != LOW_RESOLUTION)
        rows.append([
            name,
            f"{ours:,} / {size:,}",
            f"{ours / size:.2f}",
            f"{psnr(scans, pages):.2f} / {peer_psnr:.2f}",
            f"{words_read(scans, pages, LANGUAGES.get(name, 'eng')):.3f} / {peer_words:.3f}",
            f"{result.raw_size / result.size:.0f}:1",
        ])  # fmt: skip
    title = f"`{profile}`, quality {quality} / {'DjVu' if peer is DJVU else 'tuned DjVu'}"
    print_table([title, "Bytes a page", "Ratio", "PSNR", "Words", "To raw pixels"], rows)
    print(f"Geometric mean of the ratios at 300 dpi and more: {statistics.geometric_mean(ratios):.3f}\n")


def has_running_head(book, page):
    """Whether a text pattern lies on the page's widest frame among those level with its topmost."""
    if not page.texts:
        return False
    top = min(page.texts, key=lambda frame: frame.box[1])
    head = max((frame.box for frame in page.texts if frame.box[1] < top.box[3]), key=area)
    boxes = [shifted(book.patterns[use.id].box, use.dx, use.dy) for use in page.patterns]
    return head[3] < page.size[1] / 5 and any(2 * area(intersection(box, head)) > area(head) for box in boxes)


def patterns(books):
    rows = []
    for name, headless in HEADLESS.items():
        with Book.open(books.made(name).path) as book:
            headed = [page for page in book if page.index + 1 not in headless]
            found = sum(has_running_head(book, page) for page in headed)
        rows.append([Path(name).name, f"{found} of {len(headed)}"])
    print_table(["Book", "Running heads found"], rows)


def words_on_all_pages(books):
    """Only a transcription can tell how the scans themselves are read."""
    rows = []
    for name in DJVU:
        scans, lang = sorted((CORPUS / "books" / name).iterdir()), LANGUAGES.get(name, "eng")
        if transcription(scans[0]) is None:
            continue
        shares = [words_read(scans, map(Image.open, scans), lang)]
        for profile in ("standard", "compact"):
            with Book.open(books.made(f"books/{name}", profile, 50).path) as book:
                shares.append(words_read(scans, (page.render() for page in book), lang))
        rows.append([name, *(f"{share:.3f}" for share in shares)])
    print_table(["Words on all pages", "The scans", "`standard`", "`compact`"], rows)


PARTS = {
    "standard": lambda books: against(books, DJVU, "standard", 50),
    "compact": lambda books: against(books, DJVU, "compact", 50),
    "tuned": lambda books: against(books, TUNED_DJVU, "compact", AGAINST_TUNED_QUALITY),
    "words": words_on_all_pages,
    "patterns": patterns,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--keep", type=Path, help="a folder to leave the books in")
    arguments = parser.parse_args()
    if not CORPUS.is_dir():
        raise SystemExit(f"this benchmark needs the real scans in {CORPUS}")
    with tempfile.TemporaryDirectory() as temporary:
        books = Books(arguments.keep or Path(temporary))
        for part in arguments.only:
            PARTS[part](books)


if __name__ == "__main__":
    main()
