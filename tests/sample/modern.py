"""A generated modern book: a logo, a tinted bar and a running head on every page, with tables and pictures."""

import random
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

from ebk_codec.geometry import slices
from tests.sample.canvas import Canvas
from tests.sample.pictures import picture
from tests.sample.scanning import scanned
from tests.sample.texts import prose

MODERN_PAGES = 40
CHAPTER_PAGES = 10
CHAPTERS = ("Tides and Currents", "Lights and Buoys", "Wind and Weather", "Charts and Soundings")
BLUE, ORANGE, TINT = (20, 80, 150), (235, 120, 30), (196, 220, 240)
FILLS = (TINT, (250, 214, 150), (190, 226, 180), (240, 184, 180))
WHITE_PAPER = (248, 247, 242)
LINES_AN_INCH = 150
# In degrees, for cyan, magenta and yellow.
SCREEN_ANGLES = (15, 75, 0)
MAX_SKEW = 1.0
# In points: how far a sheet may lie from where the last one lay.
MAX_SHIFT = 4


def modern_page(index, *, dpi=300):
    rng, canvas = random.Random(index), Canvas(dpi=dpi, margin=42)
    canvas.bottom = 520
    _head(canvas, index)
    if index % CHAPTER_PAGES == 0:
        canvas.heading(CHAPTERS[index // CHAPTER_PAGES % len(CHAPTERS)], align="left", face="bold", colour=BLUE)
    canvas.text(prose(rng.randint(40, 90), seed=index))
    canvas.y += 8
    if insert := (None, _table, _diagram, _cartoon, _photograph)[index % 5]:
        insert(canvas, rng)
    canvas.text(prose(500, seed=1000 + index))
    _foot(canvas, index)
    page = canvas.page(str(index + 1))
    for graphic in page.truth.graphics:
        page.pixels[slices(graphic.box)] = halftoned(page.pixels[slices(graphic.box)], dpi)
    shift = np.float32([[1, 0, 0], [0, 1, 0]])
    shift[:, 2] = [rng.uniform(-MAX_SHIFT, MAX_SHIFT) * dpi / 72 for _ in "xy"]
    pixels = cv2.warpAffine(page.pixels, shift, page.ink.shape[::-1], borderValue=(255, 255, 255))
    skew = rng.uniform(-MAX_SKEW, MAX_SKEW)
    return scanned(replace(page, pixels=pixels), seed=index, skew=skew, paper=WHITE_PAPER, uneven=0.02)


def write_modern_book(folder, *, pages=MODERN_PAGES, dpi=300):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for index in range(pages):
        modern_page(index, dpi=dpi).save(Path(folder, f"{index + 1:04}.jpg"))
    return Path(folder)


def halftoned(pixels, dpi):
    """Each of three inks in round dots, on a grid twice as fine as the pixels."""
    places, thresholds = np.linspace(0, 1, 33), np.linspace(-0.1, 1.1, 256)
    # Dots have soft edges, so each tone gets the threshold at which they cover as much as it asks.
    tones = _bare(thresholds[:, None], np.linspace(0, 1, 200)).mean(axis=1)
    levels = np.interp(np.arange(256) / 255, tones, thresholds).astype(np.float32)
    fine = levels[cv2.resize(pixels, None, fx=2, fy=2, interpolation=cv2.INTER_LINEAR)]
    y, x = np.ogrid[: fine.shape[0], : fine.shape[1]]
    for channel, angle in enumerate(np.radians(SCREEN_ANGLES)):
        spots = sum(
            np.cos(np.float32(np.pi * LINES_AN_INCH / dpi * (x * np.cos(turn) + y * np.sin(turn))))
            for turn in (angle, angle + np.pi / 2)
        )
        fine[..., channel] = _bare(fine[..., channel], np.interp(spots, np.quantile(spots[:97, :97], places), places))
    return cv2.resize((255 * fine).round().astype(np.uint8), pixels.shape[1::-1], interpolation=cv2.INTER_AREA)


def _bare(level, rank):
    return ((level - rank) * 5 + 0.5).clip(0, 1)


def _head(canvas, index):
    left, right, recto = canvas.left, canvas.right, index % 2 == 0
    canvas.y = 26
    canvas.left, canvas.right = (right - 28, right) if recto else (left, left + 28)
    canvas.picture("scp", pixels=_logo(canvas.px(28)))
    canvas.left, canvas.right, canvas.y = left, right, 38
    head = CHAPTERS[index // CHAPTER_PAGES % len(CHAPTERS)] if recto else "A Handbook of the Shore"
    canvas.line(head, align="left" if recto else "right", role="header", face="sans", size=9)
    canvas.y = 62
    canvas.picture("scp", pixels=np.full((canvas.px(9), canvas.px(right - left), 3), TINT, np.uint8))
    canvas.y = 86


def _foot(canvas, index):
    canvas.y = 528
    canvas.rule(thickness=0.8)
    canvas.y = 534
    outer, inner = ("right", "left") if index % 2 == 0 else ("left", "right")
    canvas.line("Coastal Studies, second edition", align=inner, role="footer", advance=False, face="sans", size=8)
    canvas.line(str(index + 1), align=outer, role="page_number", face="sans", size=8)


def _logo(side):
    image = Image.new("RGB", (400, 400), "white")
    draw = ImageDraw.Draw(image)
    draw.circle((200, 200), 198, BLUE)
    draw.circle((270, 130), 60, ORANGE)
    draw.polygon([(190, 60), (190, 260), (70, 260)], "white")
    draw.polygon([(70, 285), (330, 285), (280, 340), (120, 340)], "white")
    return np.asarray(image.resize((side, side), Image.Resampling.BOX))


def _table(canvas, rng):
    left, right, top, rows, columns, pitch = canvas.left, canvas.right, canvas.y, rng.randint(5, 9), 4, 17
    width = (right - left) / columns
    for row in range(rows + 1):
        canvas.y = top + row * pitch
        canvas.rule(thickness=0.7)
    for column in range(columns + 1):
        canvas.left = canvas.right = left + column * width
        canvas.y = top
        canvas.rule(vertical=True, length=rows * pitch + 0.7, thickness=0.7)
    for row, column in np.ndindex(rows, columns):
        canvas.left, canvas.right = left + column * width + 6, left + (column + 1) * width - 6
        canvas.y = top + row * pitch + 4
        word = max(prose(6, seed=rng.getrandbits(16)).split(), key=len).strip(".,;")[:10]
        text = f"{rng.uniform(1, 900):.1f}" if row and column else word.title()
        canvas.line(text, align="right" if column else "left", face="sans", size=8)
    canvas.left, canvas.right, canvas.y = left, right, top + rows * pitch + 14


def _diagram(canvas, rng):
    """A bar chart and a pie."""
    width, height = 2 * canvas.px(canvas.right - canvas.left), 2 * canvas.px(140)
    image = Image.new("RGB", (width, height), "white")
    draw, pen, bars = ImageDraw.Draw(image), height // 160, rng.randint(5, 8)
    draw.rectangle((0, 0, width - 1, height - 1), (250, 244, 214), "black", pen)
    for bar in range(bars):
        left, top = width * (0.05 + 0.5 * bar / bars), height * rng.uniform(0.1, 0.7)
        draw.rectangle((left, top, left + 0.36 * width / bars, 0.9 * height), (BLUE, ORANGE)[bar % 2], "black", pen)
    cuts = [0, *sorted(rng.sample(range(30, 340, 25), 3)), 360]
    pie = (0.97 * width - 0.75 * height, 0.125 * height, 0.97 * width, 0.875 * height)
    for start, end, fill in zip(cuts, cuts[1:], FILLS, strict=False):
        draw.pieslice(pie, start, end, fill, "black", pen)
    canvas.picture("scp", pixels=np.asarray(image.reduce(2)), caption="Catches by month and by kind.")


def _cartoon(canvas, rng):
    kind = rng.choice(("sgp", "scp"))
    pixels = picture(kind, (canvas.px(canvas.right - canvas.left), canvas.px(160)), seed=rng.getrandbits(16))
    canvas.picture(kind, pixels=pixels, caption="The way into the harbour.")


def _photograph(canvas, rng):
    canvas.picture(rng.choice(("cgp", "ccp")), height=170, seed=rng.getrandbits(16), caption="The coast at evening.")
