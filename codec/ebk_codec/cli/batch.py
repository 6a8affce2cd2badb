"""`ebk batch`."""

import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import click

from ebk_codec.api import encoding
from ebk_codec.book import Book
from ebk_codec.cli.arguments import PATH, folder_option, quiet_option
from ebk_codec.cli.encode import closing_figures, encoding_options, remarks
from ebk_codec.cli.terminal import counted, printable, progress_bar, say, warn
from ebk_codec.damage.examination import verify_book
from ebk_codec.encoder.collection import Member, list_members, read_settings
from ebk_codec.errors import Cancelled, EbkError, EncoderFault, OptionError
from ebk_codec.output import atomic_output, make_folder


@dataclass(frozen=True)
class Outcome:
    source: str
    book: str
    status: Literal["encoded", "skipped", "failed"]
    message: str
    pages: int | None = None
    size: int | None = None
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return [f"{self.source}: {self.status}: {self.message}", *(f"    {note}" for note in self.notes)]


@click.command()
@click.argument("collection", metavar="FOLDER", type=PATH)
@folder_option
@encoding_options
@click.option("--force", is_flag=True, help="Make finished books again.")
@quiet_option
def batch(collection: Path, folder: Path, force: bool, quiet: bool, **keywords: Any) -> None:
    """Make a book from each folder, PDF, TIFF or archive in FOLDER, and write report.txt and report.json.

    Finished books are skipped, and a bad one does not stop the rest. A book.toml among a book's scans, or NAME.toml
    beside NAME.pdf, gives its title, author, language and options.
    """
    members = list_members(collection, folder)
    make_folder(folder)
    outcomes = []
    for number, member in enumerate(members, 1):
        with progress_bar(f"{number}/{len(members)} {member.scans.name}", quiet=quiet) as progress:
            outcome = _outcome(member, {**keywords, "force": force, "progress": progress})
        outcomes.append(outcome)
        if outcome.status == "failed":
            warn(outcome.lines()[0])
        elif not quiet:
            say("\n".join(outcome.lines()))
    counts = Counter(outcome.status for outcome in outcomes)
    totals = {"encoded": counts["encoded"], "skipped": counts["skipped"], "failed": counts["failed"]}
    summary = ", ".join(f"{count:,} {status}" for status, count in totals.items())
    text = "\n".join([*(line for outcome in outcomes for line in outcome.lines()), "", summary, ""])
    _write(folder / "report.txt", printable(text))
    _write(folder / "report.json", json.dumps({**totals, "books": list(map(asdict, outcomes))}, indent=2) + "\n")
    if not quiet:
        say(f"{summary}; the report is {folder / 'report.txt'}")
    if counts["failed"]:
        raise EbkError(f"{counted(counts['failed'], 'book')} failed; put that right, then run the same command again")


def _outcome(member: Member, keywords: dict[str, Any]) -> Outcome:
    names = member.scans.name, member.book.name
    try:
        if member.book.exists() and not keywords["force"]:
            return Outcome(*names, "skipped", "already finished", _pages_of(member.book), member.book.stat().st_size)
        settings = read_settings(member.settings_file)
        try:
            result = encoding.encode(member.scans, member.book, **keywords | settings)
        except OptionError as error:
            if settings:
                raise EbkError(f"{member.settings_file}: {error}") from error
            raise
    except Cancelled:
        raise
    except (EbkError, EncoderFault, OSError, MemoryError) as error:
        return Outcome(*names, "failed", str(error) or "there is not enough memory; try fewer --jobs")
    except Exception as error:
        # A fault of ours on one odd book must not cost a night's work on the others.
        return Outcome(*names, "failed", f"a fault in ebk itself ({error!r}); please report it")
    return Outcome(*names, "encoded", closing_figures(result), result.pages, result.size, remarks(result))


def _pages_of(path: Path) -> int:
    """Raises for a file that is damaged or is no book, which must not pass for finished."""
    if verify_book(path).problems:
        raise EbkError(f"{path} is damaged; remove it to have it made again")
    with Book.open(path) as book:
        return len(book)


def _write(path: Path, text: str) -> None:
    with atomic_output(path, force=True) as file:
        file.write(text.encode("utf-8", "backslashreplace"))
