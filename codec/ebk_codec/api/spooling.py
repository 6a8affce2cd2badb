"""Gives every input of `encode` a path."""

import errno
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from ebk_codec.errors import Cancelled, InputError
from ebk_codec.output import StrPath
from ebk_codec.scans.scratch import no_room, scratch_folder


@contextmanager
def as_paths(inputs: object, cancel: threading.Event | None) -> Iterator[list[StrPath]]:
    """What has no path is named by its position, as "image-00001", and is on disk until the block ends."""
    from ebk_codec.scans.in_memory import each_of, save_scan

    with ExitStack() as stack:
        folder = cache(lambda: stack.enter_context(scratch_folder()))
        paths: list[StrPath] = []
        for number, given in enumerate(each_of(inputs), 1):
            if cancel and cancel.is_set():
                raise Cancelled("the book was cancelled")
            if isinstance(given, str | os.PathLike):
                paths.append(given)
                continue
            paths.append(path := folder() / f"image-{number:05}")
            try:
                save_scan(given, path)
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise no_room(str(error.strerror)) from error
                raise InputError(f"{path.name}: {error}; give a file that can be read") from error
        try:
            yield paths
        except InputError as error:
            if folder.cache_info().currsize:
                error.args = (str(error).replace(f"{folder()}{os.sep}", ""),)
            raise
