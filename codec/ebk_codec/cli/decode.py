"""`ebk decode`, and the writing of a picture for each page."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from PIL import Image, PngImagePlugin

from ebk_codec.book import Book, Page
from ebk_codec.cli.arguments import book_argument, folder_option, page_stem, pages_option, quiet_option, select_pages
from ebk_codec.cli.terminal import counted, progress_bar, raise_damage, say
from ebk_codec.container.limits import MAX_DPI
from ebk_codec.errors import DamagedBookError, EbkError
from ebk_codec.output import atomic_output, make_folder
from ebk_codec.threads import ordered_map

_SOFTWARE = "ebk"
# Ours are told from other PNG files by this text chunk, which comes near the start.
_MARK = b"tEXtSoftware\0" + _SOFTWARE.encode()
_MARK_WITHIN = 256
_FASTEST_COMPRESSION = 1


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


def write_page_images(
    book: Book,
    indices: Sequence[int],
    folder: Path,
    draw: Callable[[Page], Image.Image],
    *,
    force: bool,
    quiet: bool,
    jobs: int | None = None,
) -> None:
    """Write `draw(page)` as 0001.png and so on. Damaged pages are reported, and the others still written."""
    paths = {index: folder / f"{page_stem(index, len(book))}.png" for index in indices}
    for path in () if force else paths.values():
        # Scans often have just these names.
        if os.path.lexists(path) and not _is_ours(path):
            raise EbkError(f"{path} exists and was not made by ebk; give another folder, or use --force to replace it")

    def write(index: int) -> str | None:
        try:
            page = book[index]
            image = draw(page)
        except DamagedBookError as error:
            return str(error)
        make_folder(folder)
        _save(image, min(page.dpi * image.width / page.size[0], MAX_DPI), paths[index])
        return None

    errors = []
    with progress_bar("Pages", quiet=quiet) as progress:
        for done, error in enumerate(ordered_map(write, indices, jobs), 1):
            errors += [error] if error else []
            progress(done, len(indices))
    if not quiet and len(errors) < len(indices):
        say(f"{folder}: {counted(len(indices) - len(errors), 'page')}")
    raise_damage(errors)


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARK in file.read(_MARK_WITHIN)


def _save(image: Image.Image, dpi: float, path: Path) -> None:
    text = PngImagePlugin.PngInfo()
    text.add_text("Software", _SOFTWARE)
    with atomic_output(path, force=True, sync=False) as file:
        image.save(file, "PNG", compress_level=_FASTEST_COMPRESSION, dpi=(dpi, dpi), pnginfo=text)
