"""The pages of a TIFF file."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import cv2
import numpy as np
from tifffile import FILETYPE, PHOTOMETRIC, TiffFile, TiffFileError, TiffPage

from ebk_codec.geometry import Size
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import exif
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.formats.tiff_pixels import check_readable, decode_page, page_pixels
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import CONVERT_IT, BadScan, cause_of, cut_short, damaged
from ebk_codec.scans.shape import check_size, resized, valid_orientation

# A directory that does not say that it is a thumbnail is one only if it is this much smaller than the page before it,
THUMBNAIL_SCALE = 0.55
# and correlates this well with that page when both are this many pixels long at most.
THUMBNAIL_LIKENESS = 0.9
COMPARED_SIDE = 256
_DNG_VERSION = 50706


def headers(content: ScanFile) -> Iterator[ScanHeader | BadScan]:
    with content.open() as file, _opened(file) as tiff:
        last: TiffPage | None = None
        for page in _directories(tiff):
            if _is_camera_raw(page):
                raise BadScan(f"it is a camera's raw file, which ebk cannot read; {CONVERT_IT}")
            if page.subfiletype & FILETYPE.MASK or (last is not None and _is_thumbnail(content, page, last)):
                continue
            if page.subfiletype & FILETYPE.REDUCEDIMAGE and last is None and _precedes_its_page(tiff, page):
                continue
            last = page
            try:
                yield _header(page, content.length)
            except Exception as error:
                yield BadScan(cause_of(error))


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    with content.open() as file, _opened(file) as tiff:
        page = _directory_at(tiff, header.offset)
        _check_whole(page, content.length)
        return decode_page(content, page)


def _opened(file: BinaryIO) -> TiffFile:
    try:
        # Microscope formats make tifffile walk the whole file.
        return TiffFile(file, name="scan", is_lsm=False, is_ndpi=False, is_scanimage=False)
    except (TiffFileError, struct.error) as error:
        raise damaged("its first directory is cut short or malformed") from error


def _directory_at(tiff: TiffFile, offset: int) -> TiffPage:
    if offset >= tiff.filehandle.size:
        raise cut_short()
    tiff.filehandle.seek(offset)
    return TiffPage(tiff, index=0)


def _link_at(tiff: TiffFile, position: int) -> int:
    tiff.filehandle.seek(position)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if len(link) < tiff.tiff.offsetsize:
        raise cut_short()
    return int(struct.unpack(tiff.tiff.offsetformat, link)[0])


def _next_offset(tiff: TiffFile, offset: int) -> int:
    layout = tiff.tiff
    tiff.filehandle.seek(offset)
    (tags,) = struct.unpack(layout.tagnoformat, tiff.filehandle.read(layout.tagnosize))
    return _link_at(tiff, offset + layout.tagnosize + tags * layout.tagsize)


def _directories(tiff: TiffFile) -> Iterator[TiffPage]:
    """tifffile's own walk ends without an error at a broken link, which would lose pages."""
    seen = set()
    offset = _link_at(tiff, tiff.tiff.offsetsize)
    while offset:
        if offset in seen:
            raise damaged("its pages are linked in a circle")
        seen.add(offset)
        yield _directory_at(tiff, offset)
        offset = _next_offset(tiff, offset)


def _size(page: TiffPage) -> Size:
    return int(page.imagewidth), int(page.imagelength)


def _header(page: TiffPage, file_length: int) -> ScanHeader:
    check_size(_size(page))
    _check_whole(page, file_length)
    check_readable(page)
    header = ScanHeader(
        _size(page), orientation=valid_orientation(page.tags.valueof(exif.ORIENTATION)), offset=page.offset
    )
    across = _number(page.tags.valueof(exif.X_RESOLUTION))
    down = _number(page.tags.valueof(exif.Y_RESOLUTION)) or across
    return exif.with_resolution(header, across, down, page.tags.valueof(exif.RESOLUTION_UNIT, exif.INCH))


def _number(value: object) -> float:
    if isinstance(value, tuple) and len(value) >= 2 and value[1]:
        return float(value[0] / value[1])
    return float(value) if isinstance(value, int | float) else 0.0


def _check_whole(page: TiffPage, file_length: int) -> None:
    """tifffile paints missing strips black."""
    offsets, counts = page.dataoffsets, page.databytecounts
    if not offsets or len(offsets) != len(counts):
        raise cut_short()
    if len(offsets) == 1 and page.compression == 1 and isinstance(page.bitspersample, int):
        # Programs that write a single plain strip often misstate its length.
        counts = (-(-page.imagewidth * page.samplesperpixel * page.bitspersample // 8) * page.imagelength,)
    if any(offset + count > file_length for offset, count in zip(offsets, counts, strict=True)):
        raise cut_short()
    if not all(counts) or (len(offsets) > 1 and len(offsets) < np.prod(page.chunked)):
        raise damaged("parts of the image are missing")


def _is_camera_raw(page: TiffPage) -> bool:
    only_a_preview = bool(page.subfiletype & FILETYPE.REDUCEDIMAGE and page.subifds)
    return only_a_preview or _DNG_VERSION in page.tags or page.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)


def _precedes_its_page(tiff: TiffFile, page: TiffPage) -> bool:
    following = _next_offset(tiff, page.offset)
    return bool(following) and _directory_at(tiff, following).imagewidth > page.imagewidth


def _is_thumbnail(content: ScanFile, small: TiffPage, page: TiffPage) -> bool:
    if small.subfiletype & FILETYPE.REDUCEDIMAGE:
        # Some programs mark every page so.
        return not page.subfiletype & FILETYPE.REDUCEDIMAGE or max(_size(small)) <= THUMBNAIL_SCALE * max(_size(page))
    try:
        return not small.subfiletype & FILETYPE.PAGE and _shows_the_same(content, small, page)
    except Exception:
        # It is taken for a page, and reading it will tell what is wrong.
        return False


def _shows_the_same(content: ScanFile, small: TiffPage, page: TiffPage) -> bool:
    (width, height), (full_width, full_height) = _size(small), _size(page)
    scale = max(width, height) / max(full_width, full_height)
    if scale > THUMBNAIL_SCALE or max(abs(full_width * scale - width), abs(full_height * scale - height)) > 2:
        return False
    check_size(_size(page))
    # At half the thumbnail's size it matters little how the thumbnail was filtered.
    shrink = min(0.5, COMPARED_SIDE / max(width, height))
    size = max(1, round(width * shrink)), max(1, round(height * shrink))
    first, second = (
        np.atleast_3d(resized(page_pixels(content, each), size, cv2.INTER_AREA)).mean(axis=2).ravel()
        for each in (small, page)
    )
    return bool(first.std() > 0 and second.std() > 0 and np.corrcoef(first, second)[0, 1] >= THUMBNAIL_LIKENESS)
