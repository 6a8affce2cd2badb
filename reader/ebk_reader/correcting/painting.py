"""The scan with its zones and frames over it. Tk's canvas has no translucency or smooth edges, so Pillow draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from PIL import Image, ImageDraw

from ebk_codec import Book, Page, ZoneKind
from ebk_reader.correcting.draft import Draft
from ebk_reader.correcting.scan_geometry import to_page
from ebk_reader.correcting.shapes import Outline, between
from ebk_reader.model.geometry import Box, scaled_size

ZONE_COLOURS: Mapping[ZoneKind, str] = {
    "text": "#2563eb",
    "drawing": "#15803d",
    "photograph": "#d9480f",
    "background": "#9333ea",
}
FRAME_COLOUR = "#08a5b2"
SPLIT_COLOUR = "#e11d48"
_CUT_AWAY = (15, 18, 25, 120)
_NO_PAGE = (200, 200, 200)
_FOUND_ALPHA, _OWN_ALPHA = 26, 66
_OVERSAMPLING = 2
# In pixels of the screen, the side of the pieces in which a page is laid back.
_PIECE = 32
# A fold is drawn this many times its length beyond each end, so that it crosses the scan.
_BEYOND_ENDS = 20


@dataclass(frozen=True)
class Painting:
    draft: Draft
    scale: float
    # In pixels of the scan at `scale`.
    box: Box
    ui_scale: float
    # The page that is shown in place of its scan.
    page: tuple[Book, int] | None = None
    # A place to review is seen without the zones' tints.
    tinted: bool = True

    def shows_same_as(self, other: "Painting") -> bool:
        alike = (self.scale, self.box, self.page) == (other.scale, other.box, other.page)
        return self.draft.geometry is other.draft.geometry and alike

    def laid_back(self, page: Page) -> Image.Image:
        """The finished page, where it lay on its scan."""
        reduced = min(1.0, self.scale)
        left, top, right, bottom = self.box
        xs, ys = ([*range(0, side, _PIECE), side] for side in (right - left, bottom - top))
        grid = [(x, y) for x in xs for y in ys]
        on_page = to_page(page, (((left + x) / self.scale, (top + y) / self.scale) for x, y in grid))
        at = {point: (reduced * x, reduced * y) for point, (x, y) in zip(grid, on_page, strict=True)}
        pieces = [
            ((x0, y0, x1, y1), (*at[x0, y0], *at[x0, y1], *at[x1, y1], *at[x1, y0]))
            for x0, x1 in pairwise(xs)
            for y0, y1 in pairwise(ys)
        ]
        image, size = page.render(reduced).convert("RGB"), (xs[-1], ys[-1])
        return image.transform(size, Image.Transform.MESH, pieces, Image.Resampling.BICUBIC, fillcolor=_NO_PAGE)

    def scan(self) -> Image.Image:
        if self.page:
            return self.laid_back(self.page[0][self.page[1]])
        scan = self.draft.geometry.scan
        width, height = scaled_size(scan.size, self.scale)
        left, top, right, bottom = self.box
        part = (
            left * scan.width / width,
            top * scan.height / height,
            right * scan.width / width,
            bottom * scan.height / height,
        )
        return scan.resize((right - left, bottom - top), Image.Resampling.BICUBIC, part, reducing_gap=2).convert("RGB")

    def over(self, scan: Image.Image) -> Image.Image:
        draft = self.draft
        layer = Image.new("RGBA", (scan.width * _OVERSAMPLING, scan.height * _OVERSAMPLING), _CUT_AWAY)
        pen = ImageDraw.Draw(layer)
        frames = [draft.outline(side) for side in draft.sides]
        for frame in frames:
            pen.polygon(self._placed(frame), fill=(0, 0, 0, 0))
        for zone in draft.zones:
            own, colour = draft.is_own(zone), ZONE_COLOURS[zone.kind]
            if self.tinted:
                pen.polygon(self._placed(zone.points), fill=f"{colour}{_OWN_ALPHA if own else _FOUND_ALPHA:02x}")
            self._stroke(pen, (*zone.points, zone.points[0]), colour, 2 if own else 1)
        for frame in frames:
            self._stroke(pen, (*frame, frame[0]), FRAME_COLOUR, 1.5)
        if fold := draft.fold:
            self._stroke(pen, (between(*fold, -_BEYOND_ENDS), between(*fold, 1 + _BEYOND_ENDS)), SPLIT_COLOUR, 2)
        smooth = layer.reduce(_OVERSAMPLING)
        painted = scan.copy()
        painted.paste(smooth, mask=smooth)
        return painted

    def _placed(self, outline: Outline) -> Outline:
        left, top = self.box[:2]
        return tuple(
            ((x * self.scale - left) * _OVERSAMPLING, (y * self.scale - top) * _OVERSAMPLING) for x, y in outline
        )

    def _stroke(self, pen: ImageDraw.ImageDraw, path: Outline, colour: str, width: float) -> None:
        pen.line(self._placed(path), fill=colour, width=round(width * self.ui_scale * _OVERSAMPLING), joint="curve")


class Painter:
    """Keeps the scaled scan while only the marks over it change. One thread at a time may use it."""

    def __init__(self) -> None:
        self._last: tuple[Painting, Image.Image] | None = None

    def paint(self, painting: Painting) -> Image.Image:
        if self._last is None or not painting.shows_same_as(self._last[0]):
            self._last = painting, painting.scan()
        return painting.over(self._last[1])
