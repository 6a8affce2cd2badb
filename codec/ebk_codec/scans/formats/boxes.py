"""The boxes that HEIC and JPEG XL files are made of."""

import struct

from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.problems import cut_short

_MOST_BOXES = 10_000


def top_boxes(content: ScanFile) -> dict[bytes, tuple[int, int]]:
    """The start and length of the contents of the first box of each type."""
    boxes: dict[bytes, tuple[int, int]] = {}
    at, file_length = 0, content.length
    with content.open() as file:
        for _ in range(_MOST_BOXES):
            file.seek(at)
            head = file.read(8)
            # Some phones append data of their own.
            if len(head) < 8 or not head[4:].replace(b" ", b"").isalnum():
                break
            length, kind = struct.unpack(">I4s", head)
            length = int.from_bytes(file.read(8)) if length == 1 else length or file_length - at
            at += length
            if not file.tell() <= at <= file_length:
                if kind in (b"meta", b"mdat", b"jxlc", b"jxlp"):
                    raise cut_short()
                break
            boxes.setdefault(kind, (file.tell(), at - file.tell()))
    return boxes
