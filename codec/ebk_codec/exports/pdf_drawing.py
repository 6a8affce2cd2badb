"""A page's layers as PDF drawing: paper, pictures, ink, then rules, as the renderer lays them."""

import math
from dataclasses import dataclass, field

from ebk_codec.container.entries import Line
from ebk_codec.container.records import Fill, Ink, PageRecord, Raster
from ebk_codec.exports.pdf_images import masked, plain_image, raster_image, stencil
from ebk_codec.exports.pdf_streams import PdfStream, number, numbers
from ebk_codec.exports.symbols.stock import SymbolStock
from ebk_codec.geometry import Box, Colour, Pixels, Size, box_size
from ebk_codec.render.layers import LayerCache, Shared, ink_shades
from ebk_codec.render.page import placed_lines, placed_rasters

WHITE = (255, 255, 255)
# Viewers round an image's edges outwards, and would stretch one that lay exactly on their pixels by a row and a
# column. This part of a pixel keeps it inside.
INSET = 0.01


@dataclass
class Drawing:
    """Operators in pixels with y upwards. They name image n as /In, and an opacity of n 255ths as /An."""

    size: Size
    operators: list[str] = field(default_factory=list)
    images: list[PdfStream] = field(default_factory=list)
    opacities: set[int] = field(default_factory=set)

    @property
    def whole(self) -> Box:
        return 0, 0, *self.size

    def place(self, image: PdfStream, box: Box, state: str = "") -> None:
        width, height = box_size(box)
        matrix = numbers(width - 2 * INSET, 0, 0, height - 2 * INSET, box[0] + INSET, self.size[1] - box[3] + INSET)
        self.operators.append(f"q {state}{matrix} cm/I{len(self.images)} Do Q")
        self.images.append(image)


def draw_page(record: PageRecord, shared: Shared, cache: LayerCache, stock: SymbolStock | None) -> Drawing:
    drawing = Drawing(record.size)
    _lay_paper(drawing, record.paper)
    for box, raster in placed_rasters(record, shared):
        drawing.place(raster_image(raster), box)
    if record.ink:
        _lay_ink(drawing, record.ink, ink_shades(record, shared, cache), stock)
    for line in placed_lines(record, shared):
        _lay_rule(drawing, line)
    return drawing


def _lay_paper(drawing: Drawing, paper: Fill) -> None:
    if isinstance(paper, Raster):
        drawing.place(raster_image(paper), drawing.whole)
    elif paper != WHITE:
        # It runs over the page's edge, where a viewer would otherwise blend in white.
        drawing.operators.append(f"{_paint(paper)} -1 -1 {drawing.size[0] + 2} {drawing.size[1] + 2} re f")


def _lay_ink(drawing: Drawing, ink: Ink, shades: Pixels, stock: SymbolStock | None) -> None:
    """Each shade has a mask of its own. They cost less than one soft mask would, which JBIG2 cannot hold."""
    colour = raster_image(ink.colour) if isinstance(ink.colour, Raster) else ink.colour
    for shade, opacity in enumerate(ink.shades):
        if not opacity:
            continue
        state = ""
        if opacity < 255:
            drawing.opacities.add(opacity)
            state = f"/A{opacity} gs "
        mask = stencil(shades == shade, stock if shade == len(ink.shades) - 1 else None)
        if isinstance(colour, PdfStream):
            drawing.place(masked(colour, mask), drawing.whole, state)
        elif state:
            # Pdfium would apply the opacity twice to a stencil that is painted directly.
            drawing.place(masked(plain_image(colour), mask), drawing.whole, state)
        else:
            drawing.place(mask, drawing.whole, f"{_paint(colour)} ")


def _lay_rule(drawing: Drawing, line: Line) -> None:
    if not math.dist(line.start, line.end) or not line.thickness:
        return
    start, end = (numbers(x, drawing.size[1] - y) for x, y in (line.start, line.end))
    drawing.operators.append(f"{_paint(line.colour).upper()} {number(line.thickness)} w {start} m {end} l S")


def _paint(colour: Colour) -> str:
    # A viewer that cuts off the fraction gets the same level as one that rounds.
    samples = [min(1, (sample + 0.1) / 255) if sample else 0 for sample in colour]
    return f"{number(samples[0], 4)} g" if len(set(colour)) == 1 else f"{numbers(*samples, places=4)} rg"
