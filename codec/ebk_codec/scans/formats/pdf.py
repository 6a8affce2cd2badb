"""The pages of a PDF file."""

import atexit
import contextlib
import io
import statistics
import threading
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from ebk_codec.limits import MAX_PAGES
from ebk_codec.scans.colour import without_idle_colour
from ebk_codec.scans.content import HandleFreeFile, ScanFile
from ebk_codec.scans.formats import jpeg, jpeg2000
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.formats.pdf_drawing import draw_page
from ebk_codec.scans.formats.pdf_objects import Drawn, drawn_items
from ebk_codec.scans.formats.pdf_view import Masks, Unscanned, choose_view, mask_sizes
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import BadScan, cause_of, cut_short, damaged
from ebk_codec.scans.shape import check_size

# pdfium keeps every stream that it has read, so a document is opened anew after this many bytes.
MAX_KEPT_BYTES = 64 * 2**20
_TAIL_BYTES = 2**16
_INFLATED_AT_ONCE = 2**22
_FLUSH_MARK = b"\0\0\xff\xff"

# pdfium allows one call at a time in a process, even on different documents.
_lock = threading.Lock()


@dataclass
class _OpenDocument:
    content: ScanFile
    file: HandleFreeFile
    document: pdfium.PdfDocument


_last_opened: list[_OpenDocument] = []


def headers(content: ScanFile) -> Iterator[ScanHeader | BadScan]:
    _, end_mark, rest = content.tail(_TAIL_BYTES).rpartition(b"%%EOF")
    if not end_mark or b" obj" in rest:
        raise cut_short()
    with _lock:
        count = len(_document(content))
    if count > MAX_PAGES:
        raise BadScan(f"it has {count} pages, and the limit is {MAX_PAGES}; split it into volumes")
    masks = mask_sizes(content)
    views = [_view(content, index, masks) for index in range(count)]
    scanned = [max(view.resolution) for view in views if isinstance(view, ScanHeader) and view.resolution]
    usual_dpi = statistics.median_low(scanned) if scanned else None
    for view in views:
        yield view.header(usual_dpi) if isinstance(view, Unscanned) else view


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    assert header.view is not None
    with _page(content, index) as page:
        items = list(drawn_items(page))
        jpegs, deflated = _streams(items, "DCTDecode"), _streams(items, "FlateDecode")
        pixels = draw_page(page, items, header.view, header.size)
    for stream in deflated:
        _check_deflated(stream)
    pixels = without_idle_colour(pixels)
    if reduce == 1 and len(jpegs) == 1:
        samples = jpeg.plain_samples(jpegs[0])
        if samples is not None and np.array_equal(samples, pixels):
            return Decoded(pixels, jpeg=jpegs[0])
    return Decoded(pixels)


def _view(content: ScanFile, index: int, masks: Masks) -> ScanHeader | Unscanned | BadScan:
    try:
        with _page(content, index) as page:
            items = list(drawn_items(page))
            for image in (item for item in items if item.is_image):
                check_size(image.item.get_px_size())
            for stream in _streams(items, "DCTDecode"):
                jpeg.check_whole(stream)
            for stream in _streams(items, "JPXDecode"):
                list(jpeg2000.headers(replace(content, store=stream)))
            return choose_view(page, items, masks)
    except Exception as error:
        return BadScan(cause_of(error))


@contextlib.contextmanager
def _page(content: ScanFile, index: int) -> Iterator[pdfium.PdfPage]:
    # Whatever pdfium made is closed under the lock, not by the garbage collector on some other thread.
    with _lock, contextlib.closing(_document(content)[index]) as page:
        yield page


def _document(content: ScanFile) -> pdfium.PdfDocument:
    if _last_opened:
        if _last_opened[0].content == content and _last_opened[0].file.bytes_read <= MAX_KEPT_BYTES:
            return _last_opened[0].document
        _close_last()
    file = HandleFreeFile(content)
    try:
        document = pdfium.PdfDocument(io.BufferedReader(file))
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY) and not _opens_without_password(content):
            raise BadScan("the PDF is locked with a password (encrypted); save a copy without one") from error
        raise damaged("it is not a sound PDF, or has no pages") from error
    _last_opened.append(_OpenDocument(content, file, document))
    return document


def _close_last() -> None:
    if _last_opened:
        _last_opened.pop().document.close()


@atexit.register
def _close_at_exit() -> None:
    """pypdfium2 would complain of a document that is still open."""
    with _lock:
        _close_last()


def _opens_without_password(content: ScanFile) -> bool:
    """For a file without pages, pdfium repeats the error of whichever file failed last."""
    with contextlib.suppress(pikepdf.PdfError, pikepdf.PasswordError), content.open() as file, pikepdf.open(file):
        return True
    return False


def _streams(items: list[Drawn], coding: str) -> list[bytes]:
    return [bytes(each.item.get_data()) for each in items if each.is_image and each.item.get_filters() == [coding]]


def _check_deflated(stream: bytes) -> None:
    """pdfium fills in the rest of a broken image. Like viewers, we do not insist on the checksum."""
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    rest = stream[2:]
    while inflater.decompress(rest, _INFLATED_AT_ONCE) and not inflater.eof:
        rest = inflater.unconsumed_tail
    if not inflater.eof and _FLUSH_MARK not in stream[-8:]:
        raise damaged("an image on the page is cut short")
