"""A book as a Pillow image, with a frame for each page."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, cast

from PIL import Image, ImageFile

from ebk_codec.book import Book, mode_of
from ebk_codec.container.framing import SIGNATURE
from ebk_codec.errors import EbkError


def register_pillow_opener() -> None:
    """From now on `PIL.Image.open` reads books. Damage is an OSError there, as in any other format."""
    Image.register_open(_BookImageFile.format, _BookImageFile, lambda start: start.startswith(SIGNATURE))
    Image.register_extension(_BookImageFile.format, ".ebk")


class _BookImageFile(ImageFile.ImageFile):
    format = "EBK"
    format_description = "ebk scanned book"

    def _open(self) -> None:
        with _as_os_error():
            self._book = Book.open(cast(BinaryIO, self.fp))
        self.n_frames = len(self._book)
        self.is_animated = self.n_frames > 1
        self._turn_to(0)

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"there is no frame {frame}; this book's are 0 to {self.n_frames - 1}")
        if frame != self.tell():
            self._turn_to(frame)

    def tell(self) -> int:
        return self._page.index

    def load(self) -> Any:
        if self._im is None:
            with _as_os_error():
                self.im = self._page.render().im
            self.readonly = 1
        return Image.Image.load(self)

    def _turn_to(self, frame: int) -> None:
        page = self._book[frame]
        with _as_os_error():
            self._mode, self._size, self.info["dpi"] = mode_of(page), page.size, (page.dpi, page.dpi)
        self._page, self._im = page, None


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except EbkError as error:
        raise OSError(str(error)) from error
