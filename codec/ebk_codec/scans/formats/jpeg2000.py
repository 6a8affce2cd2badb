"""JPEG 2000, as a JP2 file or a bare code stream."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from ebk_codec.scans.colour import Samples, Space, from_ycbcr, to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.formats.png import INCH_IN_METRES
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import cut_short
from ebk_codec.scans.shape import check_size, valid_resolution

STREAM_SIGNATURE = b"\xff\x4f\xff\x51"
_END = b"\xff\xd9"
_NESTING_BOXES = {b"jp2h", b"res "}
_WANTED = {b"colr", b"pclr", b"resc", b"resd"}
_ENUMERATED = 1
_CMYK = 12
_SIZ_BYTES = 43
_DEPTH_AT = 42
_TAIL_BYTES = 256
# Coarser second and third channels are Cb and Cr. OpenJPEG makes RGB of them only at these steps.
_CONVERTED_STEPS = (2, 1), (2, 2)


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    boxes, start, end = _structure(content)
    right, bottom, left, top = struct.unpack_from(">4I", content.part(start, _SIZ_BYTES), 8)
    size = right - left, bottom - top
    check_size(size)
    if end > content.length or _END not in content.part(max(start, end - _TAIL_BYTES), _TAIL_BYTES):
        raise cut_short()
    yield ScanHeader(size, _resolution(boxes.get(b"resc") or boxes.get(b"resd", b"")))


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    boxes, start, end = _structure(content)
    colour = boxes.get(b"colr", bytes([_ENUMERATED]))
    profile = None if colour[0] == _ENUMERATED or b"pclr" in boxes else colour[3:]
    # Given the whole file, imagecodecs would apply the profile itself.
    data = content.part(start, end - start) if profile else content.read()
    channels = _channels(content, start)
    bits = ((boxes[b"pclr"][3] if b"pclr" in boxes else channels[0][0]) & 0x7F) + 1
    try:
        samples: Samples = imagecodecs.jpeg2k_decode(data, planar=False, numthreads=1)
    except (NotImplementedError, imagecodecs.Jpeg2kError) as refusal:
        # Only Pillow scales each channel by its own depth.
        if len({channel[0] for channel in channels}) > 1:
            with content.open() as file, Jpeg2KImageFile(file) as image:
                return Decoded(to_pixels(np.asarray(image), "cmyk" if image.mode == "CMYK" else None), profile)
        samples = _by_plugin(data, refusal)
        if len(channels) == 3 and channels[0][1:] != channels[1][1:] not in _CONVERTED_STEPS:
            samples = from_ycbcr(samples, 2**bits - 1)
    if samples.dtype.kind == "i":
        samples = samples.astype(np.int32) + 2 ** (bits - 1)
    is_cmyk = profile[16:20] == b"CMYK" if profile else int.from_bytes(colour[3:7]) == _CMYK
    space: Space | None = "cmyk" if is_cmyk and samples.shape[2:] >= (4,) else None
    return Decoded(to_pixels(samples, space, white=None if bits == 16 else 2**bits - 1, cmyk_profile=profile), profile)


def _by_plugin(data: bytes, refusal: Exception) -> Samples:
    """The second decoder reads what the first refuses, such as colour stored on every other row."""
    from pylibjpeg.utils import decode as decode_by_plugin

    try:
        samples: Samples = decode_by_plugin(data, decoder="openjpeg")
    except ValueError:
        raise refusal from None
    return samples


def _channels(content: ScanFile, start: int) -> list[tuple[int, int, int]]:
    """Each one's depth, and the steps between its samples across and down."""
    count = int.from_bytes(content.part(start + _DEPTH_AT - 2, 2))
    return list(struct.iter_unpack("3B", content.part(start + _DEPTH_AT, 3 * count)))


def _structure(content: ScanFile) -> tuple[dict[bytes, bytes], int, int]:
    """The boxes that describe the image, and the start and end of its code stream."""
    boxes: dict[bytes, bytes] = {}
    if content.part(0, len(STREAM_SIGNATURE)) == STREAM_SIGNATURE:
        return boxes, 0, content.length
    with content.open() as file:
        for kind, end in _boxes(file, content.length):
            if kind == b"jp2c":
                return boxes, file.tell(), end
            if kind in _WANTED and end <= content.length:
                boxes.setdefault(kind, file.read(end - file.tell()))
    raise cut_short()


def _boxes(file: BinaryIO, file_length: int) -> Iterator[tuple[bytes, int]]:
    """Each box's type and end, with the file at the start of its contents."""
    at = 0
    while at + 8 <= file_length:
        file.seek(at)
        length, kind = struct.unpack(">I4s", file.read(8))
        if length == 1:
            length = int.from_bytes(file.read(8))
        end = max(at + length, file.tell()) if length else file_length
        at = file.tell() if kind in _NESTING_BOXES else end
        yield kind, end


def _resolution(box: bytes) -> tuple[float, float] | None:
    if len(box) != 10:
        return None
    down, down_divisor, across, across_divisor, down_power, across_power = struct.unpack(">4H2b", box)
    if not (down_divisor and across_divisor):
        return None
    return valid_resolution(
        across / across_divisor * 10.0**across_power * INCH_IN_METRES,
        down / down_divisor * 10.0**down_power * INCH_IN_METRES,
    )
