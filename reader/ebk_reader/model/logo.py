"""The program's icon: an open book on a blue tile."""

from PIL import Image, ImageDraw

_BLUE, _PAPER, _PRINT = "#2563eb", "#ffffff", "#93b1f5"
# Shapes are given on a grid of this side.
_GRID = 64
_OVERSAMPLING = 4
_LEFT_PAGE = ((11, 17), (18, 15.5), (25, 16.5), (31, 20), (31, 50), (25, 46.5), (18, 45.5), (11, 47))


def draw_logo(side: int) -> Image.Image:
    scale = side * _OVERSAMPLING / _GRID
    image = Image.new("RGBA", (side * _OVERSAMPLING,) * 2, f"{_BLUE}00")
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((2 * scale, 2 * scale, 62 * scale, 62 * scale), 13 * scale, _BLUE)
    for middle, way in ((0, 1), (_GRID, -1)):
        pen.polygon([((middle + way * x) * scale, y * scale) for x, y in _LEFT_PAGE], _PAPER)
        for y in (24, 31, 38):
            line = [((middle + way * x) * scale, (y + drop) * scale) for x, drop in ((15, 0), (21, 0), (27, 2))]
            pen.line(line, _PRINT, round(2.4 * scale), joint="curve")
    return image.reduce(_OVERSAMPLING)
