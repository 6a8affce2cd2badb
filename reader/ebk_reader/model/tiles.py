"""Pages are drawn in tiles, so that the cost follows the size of the window and not the zoom."""

import copy
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from PIL import Image

from ebk_codec import Book
from ebk_reader.model.arrangement import Placement
from ebk_reader.model.geometry import Box, grown, moved, overlap, rounded
from ebk_reader.model.settings import Paper
from ebk_reader.model.viewport import Viewport

TILE_SIDE = 512
# Turns of the page to be ready for, the likeliest first.
_PREFETCHED_TURNS = (1, -1, 2)


class Look(NamedTuple):
    paper: Paper = "scanned"
    smooth: bool = True


class Tile(NamedTuple):
    page: int
    scale: float
    look: Look
    # In pixels of the page rendered at `scale`.
    box: Box


def tiles_of(placement: Placement, part: Box, look: Look) -> Iterator[Tile]:
    """The page's tiles that reach into a part of the desk."""
    width, height = placement.image_size
    if shown := overlap(placement.desk_to_image(part), (0, 0, width, height)):
        for top in range(shown[1] - shown[1] % TILE_SIDE, shown[3], TILE_SIDE):
            for left in range(shown[0] - shown[0] % TILE_SIDE, shown[2], TILE_SIDE):
                box = left, top, min(left + TILE_SIDE, width), min(top + TILE_SIDE, height)
                yield Tile(placement.page, placement.scale, look, box)


def tiles_in_view(viewport: Viewport, look: Look, beyond: int = 0) -> list[Tile]:
    part = grown(viewport.box, beyond)
    return [tile for page in viewport.desk.between(part[1], part[3]) for tile in tiles_of(page, part, look)]


def tiles_to_come(viewport: Viewport, look: Look) -> list[Tile]:
    """What a little scrolling or a turn of the page would show."""
    tiles = tiles_in_view(viewport, look, beyond=viewport.window[1] // 2)
    for rows in _PREFETCHED_TURNS:
        turned = copy.copy(viewport)
        turned.turn(rows)
        tiles += tiles_in_view(turned, look)
    return tiles


def render_tile(book: Book, tile: Tile) -> Image.Image:
    page = book[tile.page]
    left, top, right, bottom = (side / tile.scale for side in tile.box)
    # Rounding can make the image a fraction of a pixel larger than the page.
    box = left, top, min(right, page.size[0]), min(bottom, page.size[1])
    return page.render(scale=tile.scale, smooth=tile.look.smooth, box=box, paper=tile.look.paper)


def image_bytes(image: Image.Image) -> int:
    """Pillow keeps four bytes for an RGB pixel."""
    return image.width * image.height * (1 if image.mode == "L" else 4)


def stand_ins(tile: Tile, held: Mapping[Tile, Image.Image]) -> list[tuple[Tile, Image.Image]]:
    """The latest tiles of another zoom or look that show the same part of the page, to fill in until `tile` is made."""
    others = [
        (other, image)
        for other, image in held.items()
        if other.page == tile.page
        and (other.scale, other.look) != (tile.scale, tile.look)
        and overlap(rounded(other.box, tile.scale / other.scale), tile.box)
    ]
    return [(other, image) for other, image in others if other[:3] == others[-1][0][:3]]


def stretch_into(canvas: Image.Image, tile: Tile, other: Tile, image: Image.Image) -> None:
    """Paint the part of `tile` that `other` shows."""
    ratio = tile.scale / other.scale
    whole = rounded(other.box, ratio)
    if part := overlap(whole, tile.box):
        left, top, right, bottom = moved(part, -whole[0], -whole[1])
        width, height = whole[2] - whole[0], whole[3] - whole[1]
        source = (
            left * image.width / width,
            top * image.height / height,
            right * image.width / width,
            bottom * image.height / height,
        )
        stretched = image.resize((right - left, bottom - top), Image.Resampling.BILINEAR, source)
        canvas.paste(stretched, (part[0] - tile.box[0], part[1] - tile.box[1]))
