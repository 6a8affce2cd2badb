"""`ebk inspect`."""

from pathlib import Path

import click

from ebk_codec.book import Book
from ebk_codec.cli.arguments import book_argument, folder_option, pages_option, quiet_option, select_pages
from ebk_codec.cli.inspect_drawing import draw_layout
from ebk_codec.cli.page_images import write_page_images


@click.command()
@book_argument
@folder_option
@pages_option
@click.option("--scale", type=float, default=1.0, metavar="S", help="Enlarge or reduce; 1 is the size of the scan.")
@click.option("--no-key", is_flag=True, help="Leave out the key to the colours, at the foot of each page.")
@click.option("--force", is_flag=True, help="Replace files of the same name even if ebk did not make them.")
@quiet_option
def inspect(
    book_path: Path, folder: Path, pages: str | None, scale: float, no_key: bool, force: bool, quiet: bool
) -> None:
    """Draw the blocks, their kinds and their reading order over each page of BOOK."""
    with Book.open(book_path) as book:
        indices = select_pages(pages, book)
        write_page_images(
            book,
            indices,
            folder,
            lambda page: draw_layout(page, book.patterns, scale, key=not no_key),
            force=force,
            quiet=quiet,
        )
