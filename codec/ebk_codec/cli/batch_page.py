"""The report of `ebk batch` as a page to look at, the worst books first."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image, ImageDraw

from ebk_codec.book import Book, Page
from ebk_codec.cli.batch_report import Outcome, summary_of
from ebk_codec.cli.encode import LOOK_AT
from ebk_codec.cli.terminal import format_bytes
from ebk_codec.errors import EbkError
from ebk_codec.exports.catalogue_data import title_of
from ebk_codec.exports.characters import inert
from ebk_codec.output import atomic_output
from ebk_codec.publishing.pictures import as_webp, cover_of, fitted
from ebk_codec.publishing.rendering import rendered

COVER_ROOM, PAGE_ROOM = (180, 240), (360, 480)
# For one book, and for the whole report, which must stay a file that a browser opens at once.
MOST_PAGES, MOST_PICTURES = 8, 400
_RED = (224, 52, 39)


@dataclass(frozen=True)
class _Shown:
    outcome: Outcome
    title: str
    message: str
    file: str
    size: str
    notes: Sequence[str]
    cover: str = ""
    # Of the pages to review: a caption, the reasons, and the picture.
    pictures: Sequence[tuple[str, str, str]] = ()


def write_page(folder: Path, title: str, outcomes: Sequence[Outcome]) -> None:
    books = _shown(folder, sorted(outcomes, key=_badness, reverse=True))
    page = rendered("report.html", title=inert(title), summary=summary_of(outcomes), books=books)
    with atomic_output(folder / "report.html", force=True) as file:
        file.write(page.encode())


def _badness(outcome: Outcome) -> tuple[float, ...]:
    """The share of its pages to look at, and of its words that may be misread."""
    doubt = 0 if outcome.confidence is None else 1 - outcome.confidence
    share = len(outcome.to_review) / (outcome.pages or 1) + doubt
    return outcome.status == "failed", outcome.deserves_a_look, share, len(outcome.notes)


def _shown(folder: Path, outcomes: Sequence[Outcome]) -> Iterator[_Shown]:
    room = MOST_PICTURES
    for outcome in outcomes:
        names = inert(outcome.source), inert(outcome.message), inert(outcome.book)
        shown = _Shown(outcome, *names, format_bytes(outcome.size or 0), list(map(inert, outcome.notes)))
        if outcome.status != "failed":
            # The book may have been changed or removed since its turn.
            with suppress(EbkError, IndexError), Book.open(folder / outcome.book) as book:
                pictures = [_to_review(book[index]) for index in outcome.to_review[: min(room, MOST_PAGES)]]
                title, cover = title_of(book.metadata, Path(outcome.book)), _encoded(cover_of(book, COVER_ROOM))
                shown, room = replace(shown, title=title, cover=cover, pictures=pictures), room - len(pictures)
        if len(shown.pictures) == len(outcome.to_review):
            # The captions say it all.
            shown = replace(shown, notes=[note for note in shown.notes if not note.startswith(LOOK_AT)])
        yield shown


def _to_review(page: Page) -> tuple[str, str, str]:
    picture = fitted(page, PAGE_ROOM).convert("RGB")
    scale, pen = picture.width / page.size[0], ImageDraw.Draw(picture)
    for place in page.review:
        box = [side * scale + margin for side, margin in zip(place.box, (-4, -4, 4, 4), strict=True)]
        pen.rectangle(box, outline=_RED, width=3)
    return f"Page {page.index + 1}", inert("; ".join(page.flags) or "its number is out of order"), _encoded(picture)


def _encoded(picture: Image.Image) -> str:
    return b64encode(as_webp(picture)).decode()
