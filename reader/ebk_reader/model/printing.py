"""Printing: the pages go as a PDF to the system's own spooler."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import ebk_codec
from ebk_codec import Book, EbkError
from ebk_reader.model.jobs import Progress

NO_PRINTING = (
    "This computer has no printing system. Install CUPS, or export the pages as a PDF and print that elsewhere."
)
MOST_COPIES = 99
_LISTING_SECONDS = 10
_SPOOLING_SECONDS = 300


@dataclass(frozen=True)
class PrintOrder:
    pages: Sequence[int]
    title: str
    # None is the system's default.
    printer: str | None = None
    copies: int = 1


def can_print() -> bool:
    return sys.platform == "win32" or any(map(shutil.which, ("lp", "lpr")))


def printers() -> list[str]:
    """None where the system cannot list them."""
    try:
        listed = subprocess.run(["lpstat", "-e"], capture_output=True, timeout=_LISTING_SECONDS, check=True)
    except (OSError, subprocess.SubprocessError):
        return []
    return os.fsdecode(listed.stdout).split()


def print_pages(book: Book, order: PrintOrder, progress: Progress, cancel: threading.Event) -> None:
    if sys.platform == "win32":
        # The program that prints PDFs there reads the file long after it was started.
        path = Path(tempfile.mkdtemp(prefix="ebk-print-"), "pages.pdf")
        ebk_codec.export(book, path, pages=order.pages, progress=progress, cancel=cancel)
        try:
            for _ in range(order.copies):
                os.startfile(path, "print")
        except OSError as error:
            raise EbkError("no program here prints PDFs; install a PDF reader, or export the pages") from error
        return
    with tempfile.TemporaryDirectory(prefix="ebk-print-") as folder:
        path = Path(folder, "pages.pdf")
        ebk_codec.export(book, path, pages=order.pages, progress=progress, cancel=cancel)
        _spool([*_command(order), str(path)])


def _command(order: PrintOrder) -> list[str]:
    """Each value is an argument of its own, and no shell sees it."""
    title = " ".join(order.title.replace("\0", " ").split())[:200] or "ebk"
    # Otherwise CUPS prints every copy of one page before the next page.
    collated = ["-o", "collate=true"] if order.copies > 1 else []
    if shutil.which("lp"):
        return [
            "lp",
            "-t",
            title,
            "-n",
            str(order.copies),
            *collated,
            *(["-d", order.printer] if order.printer else []),
        ]
    return ["lpr", "-T", title, f"-#{order.copies}", *collated, *(["-P", order.printer] if order.printer else [])]


def _spool(command: list[str]) -> None:
    try:
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=_SPOOLING_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise EbkError("the printing system does not answer; check the printer, then try again") from error
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split()).removeprefix(f"{command[0]}: ").rstrip(".")
        raise EbkError(f"the printing system refused ({said or 'it gave no reason'}); check the printer's settings")
