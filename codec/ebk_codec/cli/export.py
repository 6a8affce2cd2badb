"""`ebk export`."""

from pathlib import Path

import click

from ebk_codec.api import exporting
from ebk_codec.book import Book
from ebk_codec.cli.arguments import PATH, book_argument, force_option, quiet_option
from ebk_codec.cli.terminal import counted, format_bytes, progress_bar, say, warn
from ebk_codec.cli.text import NO_TEXT


@click.command()
@book_argument
@click.option("-o", "--output", required=True, type=PATH, metavar="FILE", help="Its name ends in .pdf, .txt or .hocr.")
@force_option
@quiet_option
def export(book_path: Path, output: Path, force: bool, quiet: bool) -> None:
    """Write BOOK as a searchable PDF, as plain text, or as hOCR, which gives each word its box."""
    with Book.open(book_path) as book:
        with progress_bar("Exporting", quiet=quiet) as progress:
            exporting.export(book, output, force=force, progress=progress)
        if quiet:
            return
        if not any(page.words for page in book):
            warn(NO_TEXT.format(book_path))
        say(f"{output}: {counted(len(book), 'page')}, {format_bytes(output.stat().st_size)}")
