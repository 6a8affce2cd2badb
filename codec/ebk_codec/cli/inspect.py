"""`ebk inspect`: a page with its layout drawn over it."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import click
from PIL import Image, ImageDraw, ImageFont

from ebk_codec.book import Book, Page
from ebk_codec.cli.arguments import book_argument, folder_option, pages_option, quiet_option, select_pages
from ebk_codec.cli.decode import write_page_images
from ebk_codec.container.entries import Graphic, Line, Pattern, TextFrame
from ebk_codec.geometry import Box, Colour, Point, shifted

COLOURS: dict[str, Colour] = {
    "body": (0, 90, 220),
    "heading": (170, 0, 200),
    "caption": (0, 150, 160),
    "header": (230, 120, 0),
    "footer": (140, 90, 30),
    "page number": (0, 150, 40),
    "graphic": (225, 0, 0),
    "vector rule": (90, 200, 0),
    "ink rule": (240, 80, 160),
    "pattern": (150, 140, 0),
    "outer frame": (130, 130, 130),
}
# Opacities, out of 255.
LINE_WASH = 36
ORDER_PATH = 130
# As fractions of the picture's longer side.
LETTER_SIZE = 1 / 85
PEN_WIDTH = 1 / 700
# In pixels.
SMALLEST_LETTER = 9


@click.command()
@book_argument
@folder_option
@pages_option
@click.option("--scale", type=float, default=1.0, metavar="S", help="Enlarge or reduce; 1 is the size of the scan.")
@click.option("--no-key", is_flag=True, help="Leave out the key to the colours, at the foot of each page.")
@click.option("--force", is_flag=True, help="Replace files of the same name even if ebk did not make them.")
@quiet_option
def inspect(
    book_path: Path, folder: Path, pages: str | None, scale: float, no_key: bool, force: bool, quiet: bool
) -> None:
    """Draw the blocks, their kinds and their reading order over each page of BOOK."""
    with Book.open(book_path) as book:
        indices = select_pages(pages, book)
        write_page_images(
            book,
            indices,
            folder,
            lambda page: draw_layout(page, book.patterns, scale, key=not no_key),
            force=force,
            quiet=quiet,
        )


def draw_layout(page: Page, patterns: Sequence[Pattern], scale: float = 1.0, *, key: bool = True) -> Image.Image:
    """The picture has the size of the page, so places on it are those of the index."""
    image = page.render(scale).convert("RGB")
    sketch = _Sketch(image, scale)
    if page.outer:
        sketch.outline(page.outer, COLOURS["outer frame"], margin=4, thin=True)
    for line in page.lines:
        sketch.rule(line)
    for frame in page.texts:
        sketch.text_frame(frame)
    for graphic in page.graphics:
        sketch.graphic(graphic)
    by_id = {pattern.id: pattern for pattern in patterns}
    for use in page.patterns:
        if pattern := by_id.get(use.id):
            sketch.pattern(pattern, shifted(pattern.box, use.dx, use.dy))
    sketch.reading_order(page.texts)
    if key:
        sketch.key(page.flags)
    return image


def _name(frame: TextFrame) -> str:
    return frame.role.replace("_", " ")


def _colour(frame: TextFrame) -> Colour:
    return COLOURS.get(_name(frame), COLOURS["body"])


class _Sketch:
    """Takes page coordinates, and draws with a pen and letters that suit the picture's size."""

    def __init__(self, image: Image.Image, scale: float) -> None:
        self._draw = ImageDraw.Draw(image, "RGBA")
        self._size, self._scale = image.size, scale
        longer = min(max(image.size), 3 * min(image.size))
        self._pen = max(1, round(PEN_WIDTH * longer))
        self._letter = max(SMALLEST_LETTER, round(LETTER_SIZE * longer))
        self._font = ImageFont.load_default(self._letter)

    def outline(self, box: Box, colour: Colour, *, margin: int = 1, thin: bool = False) -> None:
        """Drawn outside the box, `margin` pens away, so that it hides nothing in it."""
        width = max(1, self._pen // 2) if thin else self._pen
        self._draw.rectangle(self._placed(box, margin * self._pen), outline=colour, width=width)

    def text_frame(self, frame: TextFrame) -> None:
        for line in frame.lines:
            self._draw.rectangle(self._placed(line), fill=(*_colour(frame), LINE_WASH))
        for character in frame.characters:
            self.outline(character, _colour(frame), margin=0, thin=True)
        self.outline(frame.box, _colour(frame))

    def graphic(self, graphic: Graphic) -> None:
        colour = COLOURS["graphic"]
        self.outline(graphic.box, colour)
        left, top, _, bottom = self._placed(graphic.box)
        self._tag(graphic.kind, (left, top), colour)
        for caption in map(self._placed, graphic.captions):
            self._draw.line([(left, bottom), (caption[0], caption[3])], colour, max(1, self._pen // 2))

    def rule(self, line: Line) -> None:
        ends = [(x * self._scale, y * self._scale) for x, y in (line.start, line.end)]
        self._draw.line(ends, COLOURS["vector rule" if line.drawn else "ink rule"], self._pen)

    def pattern(self, pattern: Pattern, box: Box) -> None:
        self.outline(box, COLOURS["pattern"], margin=3)
        left, _, _, bottom = self._placed(box, 3 * self._pen)
        self._tag(f"pattern {pattern.id}, type {pattern.type}", (left, bottom), COLOURS["pattern"])

    def reading_order(self, frames: Sequence[TextFrame]) -> None:
        corners = [self._placed(frame.box, self._pen)[:2] for frame in frames]
        for ends in pairwise(corners):
            self._draw.line(ends, (*COLOURS["outer frame"], ORDER_PATH), max(1, self._pen // 2))
        for number, (frame, (left, top)) in enumerate(zip(frames, corners, strict=True), 1):
            text = f"{number} vertical" if frame.direction == "vertical" else str(number)
            if frame.direction == "vertical":
                self._tag(text, (left, top - self._tag_height), _colour(frame))
            else:
                self._tag(text, (left - self._tag_width(text), top), _colour(frame))

    def key(self, flags: Sequence[str]) -> None:
        """The names of the colours, and why the page was flagged, from the bottom left."""
        x, y = 0.0, self._size[1] - self._tag_height
        for text, colour in (*COLOURS.items(), *((f"check: {flag}", (0, 0, 0)) for flag in flags)):
            if x and x + self._tag_width(text) > self._size[0]:
                x, y = 0, y - self._tag_height
            self._tag(text, (x, y), colour)
            x += self._tag_width(text)

    def _placed(self, box: Box, margin: int = 0) -> tuple[float, float, float, float]:
        left, top, right, bottom = (side * self._scale for side in box)
        return left - margin, top - margin, max(left, right - 1) + margin, max(top, bottom - 1) + margin

    @property
    def _tag_height(self) -> float:
        return 1.3 * self._letter

    def _tag_width(self, text: str) -> float:
        return self._font.getlength(text) + 0.5 * self._letter

    def _tag(self, text: str, corner: Point, colour: Colour) -> None:
        """White letters on a patch of colour, kept on the picture."""
        width, height = self._tag_width(text), self._tag_height
        x, y = max(0, min(corner[0], self._size[0] - width)), max(0, min(corner[1], self._size[1] - height))
        self._draw.rectangle((x, y, x + width, y + height), fill=colour)
        self._draw.text((x + 0.25 * self._letter, y + 0.05 * self._letter), text, fill="white", font=self._font)
