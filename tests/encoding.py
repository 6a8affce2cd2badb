"""Encodes generated pages, for tests that look at the finished book."""

import re

import numpy as np
from PIL import Image

from ebk_codec import Book, encode
from tests.sample import scanned, text_page

SMALL = (150, 130)


def save_scans(folder, pages):
    folder.mkdir(parents=True, exist_ok=True)
    for number, page in enumerate(pages, 1):
        image = Image.fromarray(page) if isinstance(page, np.ndarray) else page.image()
        image.save(folder / f"p{number}.png", compress_level=1)
    return folder


def small_scans(folder, count=3, dpi=200):
    return save_scans(folder, [scanned(text_page(SMALL, dpi=dpi, margin=15, seed=n), seed=n) for n in range(count)])


def book_of(tmp_path, pages, name="book", **keywords):
    """As scanned and without OCR, unless told otherwise."""
    keywords = {"as_scanned": True, "ocr": False, "jobs": 1, **keywords}
    return Book.open(encode(save_scans(tmp_path / name, pages), tmp_path / f"{name}.ebk", **keywords).path)


def log_without_times(log):
    return re.sub(r"[\d.]+ s\b", "", log)


def rgb(page, **view):
    return np.asarray(page.render(**view).convert("RGB")).astype(int)


def grey(page, **view):
    return np.asarray(page.render(**view).convert("L")).astype(int)


def psnr(a, b):
    return 10 * np.log10(255**2 / max(1e-9, np.mean((a.astype(float) - b) ** 2)))
