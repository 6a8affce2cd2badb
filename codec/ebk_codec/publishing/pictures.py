"""Small pictures of pages."""

import io

import numpy as np
from PIL import Image

from ebk_codec.book import Book, Page
from ebk_codec.geometry import Size
from ebk_codec.render.blank import is_blank

# A book may begin with so many blank leaves.
_FIRST_PAGES = 6


def fitted(page: Page, room: Size) -> Image.Image:
    return page.render(min(1.0, room[0] / page.size[0], room[1] / page.size[1]))


def cover_of(book: Book, room: Size) -> Image.Image:
    """The first page that shows something."""
    for page in book[:_FIRST_PAGES]:
        picture = fitted(page, room)
        if not is_blank(np.asarray(picture), round(page.dpi * picture.width / page.size[0])):
            return picture
    return fitted(book[0], room)


def as_webp(picture: Image.Image) -> bytes:
    file = io.BytesIO()
    picture.save(file, "WEBP", quality=55)
    return file.getvalue()
