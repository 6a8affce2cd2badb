"""Making a book. The encoder is loaded on the first call, so that a program that only reads never pays for it."""

import inspect
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias, TypeVar, cast

from ebk_codec.book import Page, place_of
from ebk_codec.container.dublin_core import checked_meta
from ebk_codec.container.entries import Source
from ebk_codec.container.records import PageRecord
from ebk_codec.encoder.result import EncodeResult
from ebk_codec.errors import OptionError
from ebk_codec.options import (
    AUTO,
    Options,
    Order,
    Profile,
    Split,
    TextShades,
    chosen_options,
)
from ebk_codec.output import StrPath, check_output
from ebk_codec.text_files import read_password

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL import Image

Input: TypeAlias = "StrPath | Image.Image | NDArray[Any] | BinaryIO"

MAX_JOBS = 1024
# The longer side of the pictures that `on_page` is given.
GLIMPSE_SIDE = 480

Encoder = TypeVar("Encoder", bound=Callable[..., EncodeResult])


def _obeying_settings(function: Encoder) -> Encoder:
    """Only a wrapper can tell a keyword that was given, which overrules the settings file, from its default."""

    @wraps(function)
    def encode(inputs: "Input | Iterable[Input]", output: StrPath, **given: Any) -> EncodeResult:
        from ebk_codec.api.spooling import as_paths
        from ebk_codec.encoder.collection import with_settings

        # A generator cannot be read twice, so it is not used up for a book that would be refused.
        inspect.signature(function).bind(inputs, output, **given)
        Options(**chosen_options({key: value for key, value in given.items() if value is not None}))
        check_output(output, force=given.get("force", False))
        with as_paths(inputs, given.get("cancel")) as paths:
            keywords, notes = with_settings(list(map(Path, paths)), given)
            result = function(paths, output, **keywords)
        return replace(result, notes=(*notes, *result.notes))

    return cast(Encoder, encode)


@_obeying_settings
def encode(
    inputs: "Input | Iterable[Input]",
    output: StrPath,
    *,
    profile: Profile = "standard",
    quality: int = 50,
    text_shades: TextShades = "auto",
    as_scanned: bool = False,
    split: Split = "auto",
    rtl: bool = False,
    ltr: bool = False,
    order: Order = "names",
    rotate: str | int | tuple[int, int] = "auto",
    deskew: bool = True,
    dewarp: bool = True,
    crop: bool = True,
    enhance: bool = True,
    dpi: int | None = None,
    lang: str = AUTO,
    ocr: bool = True,
    force_ocr: bool = False,
    title: str | None = None,
    author: str | None = None,
    meta: Mapping[str, str] | None = None,
    zones: StrPath | None = None,
    password: str | None = None,
    password_file: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    skip_bad: bool = False,
    drop_blank: bool = False,
    force: bool = False,
    verbose: bool = False,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
    on_page: Callable[[int, "Image.Image"], object] | None = None,
    no_deskew: bool = False,
    no_dewarp: bool = False,
    no_crop: bool = False,
    no_enhance: bool = False,
    no_ocr: bool = False,
) -> EncodeResult:
    """Make the book `output` from image files, folders, multi-page TIFFs, PDFs, DjVu files and ZIP archives.

    Pillow images, arrays and binary files may stand among the paths, and a generator may yield them.
    The keywords mirror the flags of `ebk encode`; `--no-ocr` is `no_ocr=True` or `ocr=False`, and so on.
    `meta` holds Dublin Core fields, as in {"date": "1920"}.
    Those that are not given come from a book.toml in the folder, or NAME.toml beside NAME.pdf.
    `password` opens locked PDFs, as the first line of `password_file` does; without it they raise PasswordError.
    `progress(done, total)` is called on this thread with the scans' worth of work done. Setting `cancel` raises
    Cancelled. Bad input raises EbkError, and the book appears whole or not at all. What is measured and
    decided goes to the logger "ebk_codec.encoder" at level INFO, or with `verbose` to standard error.
    `on_page(index, image)` is given a small picture of each page as soon as that is made.
    """
    options = Options(**chosen_options(locals()))
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise OptionError(f"jobs cannot be {jobs!r}; give a whole number from 1 to {MAX_JOBS}")
    names = {key: _name(key, value) for key, value in (("title", title), ("author", author)) if value}
    names |= checked_meta(meta)
    if options.lang != AUTO:
        names["language"] = options.lang
    password = password if password_file is None else read_password(password_file)

    from ebk_codec.encoder.run import run, validate

    # The wrapper has given each input a path.
    job = validate(listed(cast(Iterable[StrPath], inputs)), output, options, names, zones, force, password)
    if on_page:
        job = replace(job, arrived=partial(_glimpse, on_page))
    return run(job, jobs, scheduler, progress, cancel, verbose=bool(verbose))


def _glimpse(on_page: Callable[[int, "Image.Image"], object], index: int, record: PageRecord) -> None:
    from ebk_codec.editing.previewing import drawn_alone

    on_page(index, drawn_alone(record, min(1.0, GLIMPSE_SIDE / max(record.size))))


def open_scan(
    inputs: StrPath | Iterable[StrPath], source: Source | Page, *, password: str | None = None
) -> "Image.Image":
    """The scan that a page was made from, before any turn, given what `encode` was given. InputError if it is gone.

    A page's `source` finds it by its name. The page itself finds it as a rebuild does, by its bytes first.
    """
    from PIL import Image

    from ebk_codec.editing.originals import named_scan, scan_of_page
    from ebk_codec.scans.reading import read_scan

    if isinstance(source, Page):
        scan = scan_of_page(*place_of(source), listed(inputs), password)
    else:
        scan = named_scan(source, listed(inputs), password)
    return Image.fromarray(read_scan(scan).pixels)


def ocr_languages() -> list[str]:
    """The names that `lang` takes on this machine; none without an engine."""
    from ebk_codec.text.ocr.choice import readable_languages

    return sorted(readable_languages() or ())


_LONGEST_NAME = 1000


def listed(inputs: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)


def _name(key: str, value: object) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_NAME:
        raise OptionError(f"the {key} must be text of at most {_LONGEST_NAME} characters")
    # Bytes that the terminal's encoding could not read arrive as lone surrogates, which UTF-8 cannot store.
    return value.encode("utf-8", "replace").decode()
