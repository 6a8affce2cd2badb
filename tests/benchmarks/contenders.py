"""Our codec and its peers, each as: encode these scans, decode them all, and show me one page."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

from ebk_codec import Book
from ebk_codec.book import file_of
from ebk_codec.render.layers import LayerCache, fill_pixels, ink_shades
from tests.benchmarks.scoring import EBK, NOTHING, cost_of

# Each decodes a whole book to raw pixels and throws them away, as `ddjvu ... /dev/null` does.
RENDER = """
import sys
from ebk_codec import Book
with Book.open(sys.argv[1]) as book, open("/dev/null", "wb") as sink:
    for page in book:
        page.render(smooth=sys.argv[2] == "smooth").save(sink, "PPM")
"""
RENDER_PDF = """
import sys, pypdfium2
for page in pypdfium2.PdfDocument(sys.argv[1]):
    page.render(scale=int(sys.argv[2]) / 72)
"""
ENCODE_AVIF = """
import pathlib, sys
from PIL import Image
for number, scan in enumerate(sys.argv[3:]):
    Image.open(scan).convert("RGB").save(pathlib.Path(sys.argv[1], f"{number}.avif"), quality=int(sys.argv[2]), speed=8)
"""
DECODE_AVIF = "import sys; from PIL import Image; [Image.open(file).load() for file in sys.argv[1:]]"


@dataclass
class Scans:
    paths: list[Path]
    # The same as PBM or PPM, for the peers that read nothing else. Converting is not charged to them.
    plain: list[Path]
    bilevel: bool
    dpi: int


class Contender:
    """`files` are what `encode` left in `folder`."""

    def __init__(self, name, scans, folder):
        self.name, self.scans, self.folder = name, scans, folder / "".join(filter(str.isalnum, name))
        self.folder.mkdir()
        self.files = []

    @property
    def size(self):
        return sum(file.stat().st_size for file in self.files)


class Ebk(Contender):
    def __init__(self, name, scans, folder, *flags):
        super().__init__(name, scans, folder)
        self.flags, self.files = flags, [self.folder / "book.ebk"]

    def encode(self):
        return cost_of(
            [*EBK, "encode", *self.scans.paths, "-o", self.files[0], "--no-ocr", "--force", "--jobs", 1, *self.flags]
        )

    def decode(self):
        return cost_of([sys.executable, "-c", RENDER, self.files[0], "hard" if self.scans.bilevel else "smooth"])

    def page(self, index):
        with Book.open(self.files[0]) as book:
            return book[index].render(smooth=not self.scans.bilevel)


class Jbig(Contender):
    def encode(self):
        self.files = [self.folder / f"{scan.stem}.jbg" for scan in self.scans.plain]
        return sum(
            (cost_of(["pbmtojbg", "-q", *pair]) for pair in zip(self.scans.plain, self.files, strict=True)), NOTHING
        )

    def decode(self):
        return sum((cost_of(["jbgtopbm", file, "/dev/null"]) for file in self.files), NOTHING)

    def page(self, index):
        subprocess.run(["jbgtopbm", self.files[index], self.folder / "page.pbm"], check=True)
        return Image.open(self.folder / "page.pbm").copy()


class Djvu(Contender):
    """One run of `command` for each page, bundled into one file."""

    def __init__(self, name, scans, folder, *command):
        super().__init__(name, scans, folder)
        self.command, self.files = command, [self.folder / "book.djvu"]

    def encode(self):
        pages = [self.folder / f"{scan.stem}.djvu" for scan in self.scans.plain]
        cost = sum((cost_of([*self.command, *pair]) for pair in zip(self.scans.plain, pages, strict=True)), NOTHING)
        return cost + cost_of(["djvm", "-c", self.files[0], *pages])

    def decode(self):
        return cost_of(["ddjvu", "-format=pgm" if self.scans.bilevel else "-format=ppm", self.files[0], "/dev/null"])

    def page(self, index):
        subprocess.run(
            ["ddjvu", "-format=ppm", f"-page={index + 1}", self.files[0], self.folder / "page.ppm"], check=True
        )
        return Image.open(self.folder / "page.ppm").copy()


class Minidjvu(Djvu):
    def encode(self):
        return cost_of(["minidjvu", *self.scans.plain, self.files[0]], cwd=self.folder)


class OurLayersAsDjvu(Djvu):
    """The mask, paper and ink colour of one of our books in a DjVu, so that both decoders draw the same page."""

    def __init__(self, name, scans, folder, ours):
        super().__init__(name, scans, folder)
        self.ours = ours

    def encode(self):
        with Book.open(self.ours.files[0]) as book:
            pages = [self._assemble(book, index) for index in range(len(book))]
        subprocess.run(["djvm", "-c", self.files[0], *pages], check=True)

    def _assemble(self, book, index):
        file, cache, at = file_of(book), LayerCache(), self.folder
        record = file.page(index)
        shades = ink_shades(record, file, cache) if record.ink else np.zeros(record.size[::-1], np.uint8)
        Image.fromarray(shades < (len(record.ink.shades) // 2 if record.ink else 1)).save(at / "mask.pbm")
        subprocess.run(["cjb2", at / "mask.pbm", at / "mask.djvu"], check=True)
        # DjVu has one background for paper and pictures, at a whole fraction of the page's resolution.
        rasters = [(entry.graphic.box, entry.raster) for entry in record.graphics if entry.raster]
        for layer, fill, step in (
            ("BG44", record.paper, 3 if rasters else 12),
            ("FG44", record.ink and record.ink.colour, 12),
        ):
            size = tuple(-(-side // step) for side in record.size)
            image = _image(fill_pixels(fill or (0, 0, 0), cache)).resize(size)
            for box, raster in rasters if layer == "BG44" else ():
                left, top, right, bottom = (edge // step for edge in box)
                image.paste(
                    _image(fill_pixels(raster, cache)).resize((right - left + 1, bottom - top + 1)), (left, top)
                )
            image.save(at / "layer.ppm")
            subprocess.run(["c44", "-slice", "90", at / "layer.ppm", at / "layer.djvu"], check=True)
            subprocess.run(["djvuextract", at / "layer.djvu", f"BG44={at / layer}"], check=True, capture_output=True)
        chunks = [f"Sjbz={at / 'mask.djvu'}", f"FG44={at / 'FG44'}", f"BG44={at / 'BG44'}"]
        subprocess.run(["djvumake", at / f"{index}.djvu", *chunks], check=True, capture_output=True)
        return at / f"{index}.djvu"


def _image(pixels):
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).convert("RGB")


class MrcPdf(Contender):
    def encode(self):
        self.files = [self.folder / "book.pdf"]
        # It wants hOCR, and OCR is left out on both sides: so, pages with no words.
        pages = "".join(
            f"<div class='ocr_page' title='bbox 0 0 {width} {height}'></div>"
            for width, height in (Image.open(scan).size for scan in self.scans.paths)
        )
        hocr = self.folder / "book.hocr"
        hocr.write_text(f"<html xmlns='http://www.w3.org/1999/xhtml'><head></head><body>{pages}</body></html>")
        (self.folder / "scans").mkdir()
        for number, scan in enumerate(self.scans.paths):
            (self.folder / "scans" / f"{number:05}{scan.suffix}").symlink_to(scan.resolve())
        mask = "jbig2" if shutil.which("jbig2") else "ccitt"
        flags = "-D", self.scans.dpi, "--bg-downsample", 3, "-J", "pillow", "--mask-compression", mask
        return cost_of(["recode_pdf", "-I", self.folder / "scans" / "*", "-T", hocr, "-o", self.files[0], *flags])

    def decode(self):
        return cost_of([sys.executable, "-c", RENDER_PDF, self.files[0], self.scans.dpi])

    def page(self, index):
        size = Image.open(self.scans.paths[index]).size
        page = pypdfium2.PdfDocument(self.files[0])[index]
        # The renderer rounds sizes up.
        return page.render(scale=(size[0] - 0.01) / page.get_width()).to_pil().resize(size)


class Avif(Contender):
    def __init__(self, name, scans, folder, quality):
        super().__init__(name, scans, folder)
        self.quality, self.files = quality, [self.folder / f"{number}.avif" for number in range(len(scans.paths))]

    def encode(self):
        return cost_of([sys.executable, "-c", ENCODE_AVIF, self.folder, self.quality, *self.scans.paths])

    def decode(self):
        return cost_of([sys.executable, "-c", DECODE_AVIF, *self.files])

    def page(self, index):
        return Image.open(self.files[index])
