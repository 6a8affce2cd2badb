"""PBM, PGM and PPM. A binary file may hold one image after another, as scanning programs write them to a pipe."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ebk_codec.geometry import Size
from ebk_codec.scans.colour import Samples, to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import cut_short, damaged
from ebk_codec.scans.shape import check_size

_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])++(\d{1,10})"
# A bitmap states no largest value.
HEADER = re.compile(rb"\s*P(?:([14])|([2356]))" + _NUMBER * 2 + rb"(?(2)" + _NUMBER + rb")\s")
_HEADER_BYTES = 2**14
_MAX_WHITE = 2**16 - 1


@dataclass(frozen=True)
class _Image:
    kind: int
    size: Size
    white: int
    start: int

    @property
    def is_text(self) -> bool:
        return self.kind <= 3

    @property
    def is_bitmap(self) -> bool:
        return self.kind in (1, 4)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.size[1], self.size[0], 3 if self.kind in (3, 6) else 1

    @property
    def least_bytes(self) -> int:
        height, width, channels = self.shape
        return height * (-(-width // 8) if self.kind == 4 else width * channels * (2 if self.white > 255 else 1))


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    offset = 0
    while image := _image_at(content, offset):
        check_size(image.size)
        if image.start + image.least_bytes - image.is_text > content.length:
            raise cut_short()
        yield ScanHeader(image.size, offset=offset)
        if image.is_text:
            return
        offset = image.start + image.least_bytes
    if re.match(rb"\s*P", content.part(offset, _HEADER_BYTES)):
        raise cut_short()


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    image = _image_at(content, header.offset)
    if image is None:
        raise cut_short()
    data = content.part(image.start, -1 if image.is_text else image.least_bytes)
    samples = _from_text(data, image) if image.is_text else _from_binary(data, image)
    white = None if image.white == _MAX_WHITE else image.white
    return Decoded(to_pixels(samples.reshape(image.shape), "ink" if image.is_bitmap else None, white=white))


def _image_at(content: ScanFile, offset: int) -> _Image | None:
    found = HEADER.match(content.part(offset, _HEADER_BYTES))
    if not found:
        return None
    white = int(found[5] or 1)
    if not 0 < white <= _MAX_WHITE:
        raise damaged(f"its largest sample is given as {white}")
    return _Image(int(found[1] or found[2]), (int(found[3]), int(found[4])), white, offset + found.end())


def _from_binary(data: bytes, image: _Image) -> Samples:
    if len(data) < image.least_bytes:
        raise cut_short()
    if image.is_bitmap:
        return np.unpackbits(np.frombuffer(data, np.uint8).reshape(image.size[1], -1), axis=1, count=image.size[0])
    return np.frombuffer(data, ">u2").astype(np.uint16) if image.white > 255 else np.frombuffer(data, np.uint8)


def _from_text(data: bytes, image: _Image) -> Samples:
    data = re.sub(rb"#[^\r\n]*", b"", data)
    if re.search(rb"[^\d\s]", data):
        raise damaged("there is text among its samples")
    samples: Samples
    if image.is_bitmap:
        samples = np.frombuffer(b"".join(data.split()), np.uint8) != ord("0")
    else:
        samples = np.fromstring(data, np.uint16, sep=" ")
    count = int(np.prod(image.shape))
    if len(samples) < count:
        raise cut_short()
    return samples[:count]
