"""HEIC, through libheif. It applies the container's turn; that in EXIF says the same again, and is ignored."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ebk_codec.scans.colour import Alpha, to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import exif
from ebk_codec.scans.formats.boxes import top_boxes
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import MissingDecoder, damaged


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    if b"meta" not in top_boxes(content):
        raise damaged("it has no HEIC header")
    for image in _images(content):
        yield replace(exif.with_exif(ScanHeader(image.size), image.info.get("exif") or b""), orientation=1)


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    image = _images(content)[index]
    # Rows may be padded; and libheif frees them with `image`, whatever still points to them.
    samples = np.asarray(image)[:, : image.size[0]].copy()
    alpha: Alpha = "premultiplied" if image.premultiplied_alpha else "straight"
    return Decoded(to_pixels(samples, white=np.iinfo(samples.dtype).max, alpha=alpha), image.info.get("icc_profile"))


def _images(content: ScanFile) -> Any:
    """Without thumbnails, depth maps and single tiles. None is decoded yet."""
    try:
        import pi_heif
    except ImportError as error:
        raise MissingDecoder("HEIC needs a decoder that is not installed; run: pip install pi-heif") from error
    return pi_heif.open_heif(content.read(), convert_hdr_to_8bit=False)
