"""Making a book. The encoder is loaded on the first call, so that a program that only reads never pays for it."""

import os
import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from ebk_codec.container.entries import Source
from ebk_codec.encoder.result import EncodeResult
from ebk_codec.errors import OptionError
from ebk_codec.options import DEFAULT_LANGUAGE, DefaultLanguage, Options, Order, Profile, Split, TextShades
from ebk_codec.output import StrPath
from ebk_codec.text_files import read_password

if TYPE_CHECKING:
    from PIL import Image

MAX_JOBS = 1024


def encode(
    inputs: StrPath | Iterable[StrPath],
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
    lang: str = DEFAULT_LANGUAGE,
    ocr: bool = True,
    force_ocr: bool = False,
    title: str | None = None,
    author: str | None = None,
    zones: StrPath | None = None,
    password: str | None = None,
    password_file: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    skip_bad: bool = False,
    force: bool = False,
    verbose: bool = False,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
    no_deskew: bool = False,
    no_dewarp: bool = False,
    no_crop: bool = False,
    no_enhance: bool = False,
    no_ocr: bool = False,
) -> EncodeResult:
    """Make the book `output` from image files, folders, multi-page TIFFs, PDFs, DjVu files and ZIP archives.

    The keywords mirror the flags of `ebk encode`; `--no-ocr` is `no_ocr=True` or `ocr=False`, and so on.
    `password` opens locked PDFs, as the first line of `password_file` does; without it they raise PasswordError.
    `progress(done, total)` is called on this thread with the scans' worth of work done. Setting `cancel` raises
    Cancelled. Bad input raises EbkError, and the book appears whole or not at all. What is measured and
    decided goes to the logger "ebk_codec.encoder" at level INFO, or with `verbose` to standard error.
    """
    options = Options(
        profile=profile,
        quality=quality,
        text_shades=_SHADES_AS_TEXT.get(str(text_shades), text_shades),
        as_scanned=bool(as_scanned),
        split=split,
        rtl=bool(rtl),
        deskew=bool(deskew) and not no_deskew,
        crop=bool(crop) and not no_crop,
        enhance=bool(enhance) and not no_enhance,
        dpi=dpi,
        lang=str(lang),
        ocr=bool(ocr) and not no_ocr,
        skip_bad=bool(skip_bad),
        force_ocr=bool(force_ocr),
        rotate=",".join(map(str, rotate)) if isinstance(rotate, tuple | list) else str(rotate).replace(" ", ""),
        dewarp=bool(dewarp) and not no_dewarp,
        ltr=bool(ltr),
        order=order,
    )
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise OptionError(f"jobs cannot be {jobs!r}; give a whole number from 1 to {MAX_JOBS}")
    names = {key: _name(key, value) for key, value in (("title", title), ("author", author)) if value}
    if not isinstance(lang, DefaultLanguage):
        names["language"] = options.lang
    password = password if password_file is None else read_password(password_file)

    from ebk_codec.encoder.run import run, validate

    job = validate(_listed(inputs), output, options, names, zones, force, password)
    return run(job, jobs, scheduler, progress, cancel, verbose=bool(verbose))


def open_scan(inputs: StrPath | Iterable[StrPath], source: Source, *, password: str | None = None) -> "Image.Image":
    """The scan that a page was made from, before any turn, given what `encode` was given. InputError if it is gone."""
    from ebk_codec.encoder.originals import original_scan

    return original_scan(_listed(inputs), source, password)


def ocr_languages() -> list[str]:
    """The names that `lang` takes on this machine; none without tesseract."""
    from ebk_codec.text.ocr.tesseract import installed_languages

    return sorted(installed_languages() or ())


_SHADES_AS_TEXT: dict[str, TextShades] = {"2": 2, "4": 4}
_LONGEST_NAME = 1000


def _listed(inputs: StrPath | Iterable[StrPath]) -> list[StrPath]:
    return [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)


def _name(key: str, value: object) -> str:
    if not isinstance(value, str) or len(value) > _LONGEST_NAME:
        raise OptionError(f"the {key} must be text of at most {_LONGEST_NAME} characters")
    # Bytes that the terminal's encoding could not read arrive as lone surrogates, which UTF-8 cannot store.
    return value.encode("utf-8", "replace").decode()
