"""Temporary folders. Those of a process that was killed are removed by the next run."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ebk_codec.errors import EbkError

_PREFIX = "ebk-scratch-"
# The folder's owner keeps this file open and locked. It is empty until the lock is taken.
_CLAIM = "claim"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with (folder / _CLAIM).open("wb", buffering=0) as claim:
            # Some network file systems have no locks; there the folder is never taken for abandoned.
            with suppress(OSError):
                _lock(claim)
                claim.write(b"1")
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned() -> None:
    with suppress(OSError):
        for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
            with suppress(OSError):
                if not folder.is_symlink() and (folder / _CLAIM).stat().st_size:
                    with (folder / _CLAIM).open("r+b") as claim:
                        _lock(claim)
                    # Windows refuses this while the owner lives.
                    (folder / _CLAIM).unlink()
                    shutil.rmtree(folder, ignore_errors=True)


def no_room(cause: str) -> EbkError:
    return EbkError(
        f"{tempfile.tempdir or 'TMPDIR'}: the temporary folder cannot take more ({cause}); "
        "make room there or set TMPDIR to another, then run the same command again"
    )


def _lock(file: BinaryIO) -> None:
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
