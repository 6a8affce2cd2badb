"""JPEG XL, bare or in its container."""

from collections.abc import Iterator
from dataclasses import replace

import imagecodecs

from ebk_codec.geometry import Size
from ebk_codec.scans.colour import to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import exif, jpeg
from ebk_codec.scans.formats.boxes import top_boxes
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import BadScan, cut_short, damaged

_SIGNATURE = b"\xff\x0a"
_HEADER_BYTES = 64
_MOST_EXIF_BYTES = 2**16
# Width to height.
_RATIOS = {1: (1, 1), 2: (12, 10), 3: (4, 3), 4: (3, 2), 5: (16, 9), 6: (5, 4), 7: (2, 1)}
# The four ways to write a number: its bits, and what is added.
_SIDES = (9, 1), (13, 1), (18, 1), (30, 1)
_PREVIEW_EIGHTHS = (0, 16), (0, 32), (5, 1), (9, 33)
_PREVIEW_SIDES = (6, 1), (8, 65), (10, 321), (12, 1345)


class _HeaderBits:
    def __init__(self, data: bytes) -> None:
        self._value, self._left = int.from_bytes(data, "little"), 8 * len(data)

    def take(self, count: int) -> int:
        if count > self._left:
            raise cut_short()
        value = self._value & ((1 << count) - 1)
        self._value, self._left = self._value >> count, self._left - count
        return value

    def number(self, ways: tuple[tuple[int, int], ...]) -> int:
        bits, offset = ways[self.take(2)]
        return self.take(bits) + offset

    def size(self) -> Size:
        in_eighths = self.take(1)
        height = 8 * (self.take(5) + 1) if in_eighths else self.number(_SIDES)
        if ratio := _RATIOS.get(self.take(3)):
            return height * ratio[0] // ratio[1], height
        return 8 * (self.take(5) + 1) if in_eighths else self.number(_SIDES), height

    def skip_preview(self) -> None:
        ways = _PREVIEW_EIGHTHS if self.take(1) else _PREVIEW_SIDES
        self.number(ways)
        if not self.take(3):
            self.number(ways)


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    boxes = _boxes(content)
    # A part of the code stream opens with its number.
    start = boxes[b"jxlp"][0] + 4 if b"jxlp" in boxes else boxes.get(b"jxlc", (0, 0))[0]
    data = content.part(start, _HEADER_BYTES)
    if not data.startswith(_SIGNATURE):
        raise damaged("it has no JPEG XL code stream")
    bits = _HeaderBits(data.removeprefix(_SIGNATURE))
    header, orientation = ScanHeader(bits.size()), 1
    if not bits.take(1) and bits.take(1):
        orientation = bits.take(3) + 1
        if bits.take(1):
            bits.size()
        if bits.take(1):
            bits.skip_preview()
        if bits.take(1):
            raise BadScan("it is an animation; save each frame as a file of its own")
    if b"Exif" in boxes:
        block = content.part(boxes[b"Exif"][0], min(boxes[b"Exif"][1], _MOST_EXIF_BYTES))
        header = exif.with_exif(header, block[4 + int.from_bytes(block[:4]) :])
    yield replace(header, orientation=orientation)


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    if b"jbrd" in _boxes(content):
        # A JPEG that was packed without loss comes back whole, with its colour profile.
        original = bytes(imagecodecs.jpegxl_decode_jpeg(content.read(), numthreads=1))
        return jpeg.decode(replace(content, store=original), header, 0, 1)
    return Decoded(to_pixels(imagecodecs.jpegxl_decode(content.read(), keeporientation=True, numthreads=1)))


def _boxes(content: ScanFile) -> dict[bytes, tuple[int, int]]:
    return {} if content.part(0, len(_SIGNATURE)) == _SIGNATURE else top_boxes(content)
