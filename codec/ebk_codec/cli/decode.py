"""`ebk decode`."""

from pathlib import Path

import click

from ebk_codec.book import Book
from ebk_codec.cli.arguments import book_argument, folder_option, pages_option, quiet_option, select_pages
from ebk_codec.cli.page_images import write_page_images


@click.command()
@book_argument
@folder_option
@pages_option
@click.option("--scale", type=float, default=1.0, metavar="S", help="Enlarge or reduce; 1 is the size of the scan.")
@click.option("--no-smooth", is_flag=True, help="Draw the ink as it is stored, with hard edges.")
@click.option("-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Pages to decode at once.")
@click.option("--force", is_flag=True, help="Replace files of the same name even if ebk did not make them.")
@quiet_option
def decode(
    book_path: Path,
    folder: Path,
    pages: str | None,
    scale: float,
    no_smooth: bool,
    jobs: int | None,
    force: bool,
    quiet: bool,
) -> None:
    """Write the pages of BOOK as 0001.png, 0002.png and so on."""
    with Book.open(book_path) as book:
        indices = select_pages(pages, book)
        write_page_images(
            book, indices, folder, lambda page: page.render(scale, not no_smooth), force=force, quiet=quiet, jobs=jobs
        )
