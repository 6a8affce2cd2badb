"""The `ebk-reader` command."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

BAD_INPUT, WRONG_USAGE = 1, 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _complain(f"{message}; usage: ebk-reader [BOOK] [--page N], or --install or --uninstall")
        sys.exit(WRONG_USAGE)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parse(argv)
    if arguments.install or arguments.uninstall:
        return _set_up_desktop(arguments.install)
    # numpy would start a spinning thread for each core as it loads, and nothing here multiplies large matrices.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Starting makes many objects and no garbage. Once there is a window, it does the collecting.
    gc.disable()
    from ebk_codec import EbkError
    from ebk_reader.opening import open_window

    try:
        app = open_window(arguments.book, arguments.page)
    except EbkError as error:
        gc.enable()
        _complain(str(error))
        return BAD_INPUT
    # Later collections pass over all that, and so do not stall the window.
    gc.freeze()
    app.run()
    return 0


def _set_up_desktop(install: bool) -> int:
    from ebk_codec import EbkError
    from ebk_reader import desktop

    try:
        print(*(desktop.install() if install else desktop.uninstall()), sep="\n")
    except EbkError as error:
        _complain(str(error))
        return BAD_INPUT
    return 0


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="ebk-reader", description="Read, make and correct .ebk scanned books.")
    parser.add_argument("book", nargs="?", type=Path, metavar="BOOK", help="without one, the start view opens")
    parser.add_argument("--page", type=int, metavar="N", help="open at this position, counted from 1")
    desktop = parser.add_mutually_exclusive_group()
    desktop.add_argument("--install", action="store_true", help="add the menu entry, icon and file type, for this user")
    desktop.add_argument("--uninstall", action="store_true", help="take those away again")
    arguments = parser.parse_args(argv)
    if arguments.book and (arguments.install or arguments.uninstall):
        parser.error("--install and --uninstall take no book")
    if arguments.page is not None and arguments.page < 1:
        parser.error("--page counts from 1")
    if arguments.page and not arguments.book:
        parser.error("--page needs a book")
    return arguments


def _complain(message: str) -> None:
    line = " ".join(f"ebk-reader: {message}".splitlines())
    if sys.stderr:
        print(line, file=sys.stderr)
    elif sys.platform == "win32":
        # A program started from its icon has no console.
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, line, "ebk", 0)
