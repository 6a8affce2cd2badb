"""One directory of a TIFF, copied into a file of its own.

libtiff takes a whole file in memory, walks it from the first directory, and flips RGB by the orientation.
"""

import struct

from tifffile import TiffPage

from ebk_codec.scans.content import ScanFile

_LONG = 4
_VALUE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 16: 8}
# The tags that say how pixels are stored.
_COPIED = {
    *(256, 257, 258, 259, 262, 266, 277, 278, 284, 292, 293, 317, 320, 322, 323, 332, 338, 339, 347),
    *(512, 515, 529, 530, 531, 532),
}
_STRIPS, _TILES = (273, 279), (324, 325)
# Old-style JPEG points to a stream, whose length another tag may give, and to tables of no more than these bytes.
_OLD_JPEG_STREAM = 513, 514
_OLD_JPEG_TABLES = {519: 64, 520: 272, 521: 272}
_OLD_JPEG_HEADER_BYTES = 2**16
_HEADER_BYTES, _INLINE_BYTES = 16, 8


def copy_of(content: ScanFile, page: TiffPage) -> bytearray:
    """A BigTIFF, in the original's byte order."""
    order = page.parent.byteorder
    copy = bytearray(_HEADER_BYTES)
    entries: dict[int, tuple[int, int, bytes]] = {}

    def numbers(code: int, values: list[int]) -> None:
        entries[code] = _LONG, len(values), struct.pack(f"{order}{len(values)}I", *values)

    with content.open() as file:

        def read(offset: int, count: int) -> bytes:
            file.seek(offset)
            return file.read(min(count, content.length))

        def append(code: int, parts: list[tuple[int, int]]) -> list[int]:
            places: dict[tuple[int, int], tuple[int, int]] = {}
            for part in dict.fromkeys(parts):
                data = read(*part)
                places[part] = len(copy), len(data)
                copy.extend(data)
            numbers(code, [places[part][0] for part in parts])
            return [places[part][1] for part in parts]

        for tag in page.tags.values():
            if tag.code in _COPIED and tag.dtype in _VALUE_BYTES:
                entries[tag.code] = tag.dtype, tag.count, read(tag.valueoffset, tag.count * _VALUE_BYTES[tag.dtype])
            elif tag.code in _OLD_JPEG_TABLES:
                offsets = tag.value if isinstance(tag.value, tuple) else (tag.value,)
                append(tag.code, [(offset, _OLD_JPEG_TABLES[tag.code]) for offset in offsets])
        if start := page.tags.valueof(_OLD_JPEG_STREAM[0]):
            length = page.tags.valueof(_OLD_JPEG_STREAM[1]) or _OLD_JPEG_HEADER_BYTES + sum(page.databytecounts)
            numbers(_OLD_JPEG_STREAM[1], append(_OLD_JPEG_STREAM[0], [(start, length)]))
        offsets_tag, counts_tag = _TILES if page.is_tiled else _STRIPS
        numbers(counts_tag, append(offsets_tag, list(zip(page.dataoffsets, page.databytecounts, strict=True))))

    directory = struct.pack(f"{order}Q", len(entries))
    for code, (kind, count, value) in sorted(entries.items()):
        if len(value) > _INLINE_BYTES:
            offset = len(copy)
            copy += value
            value = struct.pack(f"{order}Q", offset)
        directory += struct.pack(f"{order}HHQ8s", code, kind, count, value)
    struct.pack_into(f"{order}2sHHHQ", copy, 0, b"II" if order == "<" else b"MM", 43, 8, 0, len(copy))
    copy += directory + bytes(8)
    return copy
