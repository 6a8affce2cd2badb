"""`ebk export`."""

from pathlib import Path

import click

from ebk_codec.api import exporting
from ebk_codec.book import Book
from ebk_codec.cli.arguments import PATH, book_argument, force_option, pages_option, quiet_option, select_pages
from ebk_codec.cli.terminal import counted, format_bytes, progress_bar, say, warn
from ebk_codec.cli.text import NO_TEXT
from ebk_codec.errors import DamagedBookError

OUTPUT_HELP = "A file whose name ends in .html, .pdf, .txt or .hocr, or a folder for ALTO."


@click.command()
@book_argument
@click.option("-o", "--output", required=True, type=PATH, metavar="PATH", help=OUTPUT_HELP)
@click.option("--format", type=click.Choice(exporting.FORMATS), help="By default, what the output's name ends in.")
@click.option("--linked", is_flag=True, help="Make a small web page, which reads the book beside it on a web server.")
@pages_option
@force_option
@quiet_option
def export(
    book_path: Path, output: Path, format: str | None, linked: bool, pages: str | None, force: bool, quiet: bool
) -> None:
    """Write BOOK as a web page that any browser opens, as a searchable PDF, as plain text, or as hOCR or ALTO, which
    give each word its box."""
    with Book.open(book_path) as book:
        indices = select_pages(pages, len(book))
        with progress_bar("Exporting", quiet=quiet) as progress:
            notes = exporting.export(
                book, output, format=format, pages=indices, linked=linked, force=force, progress=progress
            )
        if quiet:
            return
        for note in notes:
            warn(note)
        if not _has_text(book):
            warn(NO_TEXT.format(book_path))
        size = "" if output.is_dir() else f", {format_bytes(output.stat().st_size)}"
        say(f"{output}: {counted(len(indices), 'page')}{size}")


def _has_text(book: Book) -> bool:
    """A damaged page may have had some, and need not be among those exported."""
    try:
        return any(page.words for page in book)
    except DamagedBookError:
        return True
