"""The bytes of a book, read at any offset from any thread."""

import io
import os
import threading
from pathlib import Path
from typing import BinaryIO, Self

from ebk_codec.errors import EbkError, InputError
from ebk_codec.output import StrPath


class ByteSource:
    def __init__(self, file: BinaryIO, name: str, *, owned: bool, path: Path | None = None) -> None:
        self.name = name
        # Absolute, where it was opened from one.
        self.path = path
        # Tells this file from a later one of that name.
        self.modified = os.fstat(file.fileno()).st_mtime_ns if path else 0
        self._file = file
        self._owned = owned
        self._closed = False
        self._lock = threading.Lock()
        try:
            file.read(0)
            file.seek(0, os.SEEK_END)
            self.size = file.tell()
        except (OSError, ValueError, NotImplementedError) as error:
            self.close()
            raise InputError(f"{name} cannot be read out of order; give an open, ordinary file") from error

    @classmethod
    def open(cls, book: StrPath | BinaryIO) -> Self:
        """A file that the caller opened stays open when this is closed."""
        if isinstance(book, str | os.PathLike):
            return cls(_open_path(Path(book)), os.fspath(book), owned=True, path=Path(book).absolute())
        if isinstance(book, io.TextIOBase) or not (hasattr(book, "read") and hasattr(book, "seek")):
            raise InputError(f"a book cannot be read from a {type(book).__name__}; give a path or a binary file")
        name = getattr(book, "name", None)
        return cls(book, name if isinstance(name, str) else "the given file", owned=False)

    @classmethod
    def holding(cls, data: bytes, name: str) -> Self:
        return cls(io.BytesIO(data), name, owned=True)

    def read(self, offset: int, length: int) -> bytes:
        """As many of the bytes as the file has."""
        length = min(length, self.size - offset)
        pieces = []
        with self._lock:
            if self._closed or getattr(self._file, "closed", False):
                raise EbkError(f"{self.name} has been closed; read its pages while it is open")
            try:
                while length > 0 and (piece := self._read_some(offset, length)):
                    pieces.append(piece)
                    offset, length = offset + len(piece), length - len(piece)
            except OSError as error:
                cause = error.strerror or error
                raise InputError(f"{self.name} cannot be read: {cause}; copy it to a sound disk") from error
        return b"".join(pieces)

    def _read_some(self, offset: int, length: int) -> bytes:
        # Forked processes share a file's position, and no lock of ours guards that.
        if self._owned and isinstance(self._file, io.FileIO) and hasattr(os, "pread"):
            return os.pread(self._file.fileno(), length, offset)
        self._file.seek(offset)
        return self._file.read(length)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._owned:
                self._file.close()


def _open_path(path: Path) -> BinaryIO:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a book; `ebk encode` makes a book from a folder of scans")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file; save the book to a file first")
        return path.open("rb", buffering=0)
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist; check the name") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}; check its name and permissions") from error
