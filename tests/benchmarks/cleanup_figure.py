"""Draw cleanup.jpg and photograph.jpg in docs/images from the sample book: python -m tests.benchmarks.cleanup_figure"""

import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from ebk_codec import Book, encode
from tests.sample import sample_page, scanned, spread
from tests.sample.camera import Camera

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
PAGES = (5, 6)
HEIGHT = 520
GAP = 20
CAPTION = 34
BACKGROUND = (222, 225, 230)


def main():
    pair = spread(*(sample_page(index, clean=True) for index in PAGES))
    scan = scanned(pair, skew=2.6, border=(34, 30, 24, 34), gutter=0.5, paper=(232, 212, 168), uneven=0.12)
    draw_figure(scan.image(), "The scan", "cleanup.jpg")
    camera = Camera(pair.size, binding=0.5, curl=60, pitch=-18, yaw=4, roll=-4, distance=1.7, room=1.2)
    draw_figure(Image.fromarray(camera.shoot(scanned(pair).pixels)), "The photograph", "photograph.jpg")


def draw_figure(scan, title, name):
    with tempfile.TemporaryDirectory() as folder:
        scan.save(Path(folder) / "scan.png")
        encode([Path(folder) / "scan.png"], Path(folder) / "book.ebk", ocr=False, jobs=1)
        with Book.open(Path(folder) / "book.ebk") as book:
            images = [scan, *(book[index].render() for index in range(len(book)))]
    scale = HEIGHT / scan.size[1]
    images = [each.resize([round(side * scale) for side in each.size], Image.Resampling.LANCZOS) for each in images]
    width = sum(image.width + GAP for image in images) + GAP
    figure = Image.new("RGB", (width, CAPTION + HEIGHT + GAP), BACKGROUND)
    draw, left = ImageDraw.Draw(figure), GAP
    for image, caption in zip(images, (title, "Left page, decoded", "Right page, decoded"), strict=True):
        draw.text((left, 8), caption, "black", ImageFont.load_default(17))
        figure.paste(image, (left, CAPTION + (HEIGHT - image.height) // 2))
        left += image.width + GAP
    figure.save(IMAGES / name, quality=76, optimize=True)


if __name__ == "__main__":
    main()
