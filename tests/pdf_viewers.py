"""What independent viewers make of a PDF. Pages count from 0."""

import base64
import io
import re
import subprocess
from contextlib import closing
from xml.etree import ElementTree

import pypdfium2
from PIL import Image


def _run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
    # A plate may have no words.
    assert done.stderr in (b"", b"no word list\n"), done.stderr
    return done.stdout


def check_syntax(path):
    _run("qpdf", "--check", path)


class Poppler:
    @staticmethod
    def images(path):
        _run("pdfimages", path, path.with_name("image"))
        return [Image.open(io.BytesIO(file.read_bytes())) for file in sorted(path.parent.glob("image-*"))]

    @staticmethod
    def picture(path, index, dpi):
        return Image.open(io.BytesIO(_run("pdftoppm", "-r", dpi, "-f", index + 1, "-l", index + 1, path)))

    @staticmethod
    def text(path, index):
        text = _run("pdftotext", "-nopgbrk", "-f", index + 1, "-l", index + 1, path, "-").decode()
        # It wraps each change of direction in embedding marks, and takes the spaces on both sides into them.
        return re.sub("(?m)^ | $", "", re.sub("( *[\u202a-\u202c])+ *", " ", text))

    @staticmethod
    def words(path, index):
        return [word.text for word in _placed_words(path, index, 72)]

    @staticmethod
    def box(path, index, word, dpi):
        """In pixels."""
        found = next(element for element in _placed_words(path, index, dpi) if element.text == word)
        return [float(found.get(edge)) for edge in ("xMin", "yMin", "xMax", "yMax")]


def _placed_words(path, index, dpi):
    page = _run("pdftotext", "-bbox", "-r", dpi, "-f", index + 1, "-l", index + 1, path, "-")
    return ElementTree.fromstring(page).findall(".//{*}word")


class Pdfium:
    @staticmethod
    def images(path):
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            return [image.get_bitmap().to_pil().copy() for page in pdf for image in page.get_objects()]

    @staticmethod
    def picture(path, index, dpi):
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            return pdf[index].render(scale=dpi / 72).to_pil().convert("RGB")

    @staticmethod
    def text(path, index):
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            # It marks the hyphen of a word that it has joined across lines.
            return pdf[index].get_textpage().get_text_range().replace("\r\n", "\n").replace("\ufffe", "-\n")

    @classmethod
    def words(cls, path, index):
        return cls.text(path, index).split()

    @staticmethod
    def box(path, index, word, dpi):
        """In pixels."""
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            page = pdf[index]
            text = page.get_textpage()
            text.count_rects(*text.search(word).get_next())
            left, bottom, right, top = text.get_rect(0)
            return [edge * dpi / 72 for edge in (left, page.get_height() - top, right, page.get_height() - bottom)]


class MuPdf:
    @staticmethod
    def picture(path, index, dpi):
        # It warns that Debian builds it without colour management.
        command = ["mutool", "draw", "-q", "-N", "-r", dpi, "-F", "ppm", "-o", "-", path, index + 1]
        return Image.open(io.BytesIO(_run(*command)))


class PdfJs:
    """Firefox's own viewer."""

    _DRAWING = """await (async () => {
      const page = await PDFViewerApplication.pdfDocument.getPage(index + 1);
      const viewport = page.getViewport({ scale: dpi / 72 });
      const canvas = document.createElement("canvas");
      [canvas.width, canvas.height] = [Math.round(viewport.width), Math.round(viewport.height)];
      await page.render({ canvasContext: canvas.getContext("2d"), viewport }).promise;
      return canvas.toDataURL();
    })()"""

    def __init__(self, firefox):
        self.firefox, self.path = firefox, None

    def picture(self, path, index, dpi):
        if path != self.path:
            self.firefox.open(path.as_uri())
            self.firefox.until("PDFViewerApplication.pdfDocument.numPages")
            self.path = path
        address = self.firefox.run(self._DRAWING, index=index, dpi=dpi)
        return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGB")


# These also give text and images.
VIEWERS = (Poppler, Pdfium)
