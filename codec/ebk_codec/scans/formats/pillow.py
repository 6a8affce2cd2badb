"""BMP, GIF, WebP and AVIF, through Pillow."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import AvifImagePlugin, BmpImagePlugin, GifImagePlugin, ImageFile, WebPImagePlugin, features

from ebk_codec.scans.colour import to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import exif
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import CONVERT_IT, BadScan, cut_short
from ebk_codec.scans.shape import check_size, valid_resolution

_UNCOMPRESSED_BMP = (0, 3)


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    start = content.part(0, 32)
    if start.startswith(b"RIFF") and int.from_bytes(start[4:8], "little") + 8 > content.length:
        raise cut_short()
    if start.startswith(b"GIF"):
        check_size(struct.unpack_from("<HH", start, 6))
    with content.open() as file, _opened(file) as image:
        check_size(image.size)
        if image.format == "BMP" and image.info["compression"] in _UNCOMPRESSED_BMP:
            _check_bmp_length(start, image, content.length)
        if getattr(image, "is_animated", False):
            raise BadScan("it is an animation; save each frame as a file of its own")
        header = ScanHeader(image.size, valid_resolution(*image.info.get("dpi", (0, 0))))
        yield exif.with_exif(header, image.info.get("exif", b""))


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    with content.open() as file, _opened(file) as image:
        mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
        samples = np.asarray(image if image.mode == mode else image.convert(mode))
        return Decoded(to_pixels(samples), image.info.get("icc_profile"))


def _opened(file: BinaryIO) -> ImageFile.ImageFile:
    """The classes, unlike Image.open, leave the limit on pixels to us."""
    start = file.read(4)
    file.seek(0)
    if start.startswith(b"BM"):
        return BmpImagePlugin.BmpImageFile(file)
    if start.startswith(b"GIF"):
        return GifImagePlugin.GifImageFile(file)
    if start == b"RIFF":
        return WebPImagePlugin.WebPImageFile(file)
    if not features.check_module("avif"):
        raise BadScan(f"the installed Pillow cannot read AVIF; {CONVERT_IT}")
    return AvifImagePlugin.AvifImageFile(file)


def _check_bmp_length(start: bytes, image: ImageFile.ImageFile, length: int) -> None:
    pixels_at, header_bytes = struct.unpack_from("<II", start, 10)
    (bits,) = struct.unpack_from("<H", start, 24 if header_bytes == 12 else 28)
    row_bytes = (image.width * bits + 31) // 32 * 4
    # Some programs leave out the last row's padding.
    if pixels_at + row_bytes * image.height - 3 > length:
        raise cut_short()
