"""What PDF/A-2b asks of a file as a whole, besides its metadata."""

import struct
from collections.abc import Iterable

import pikepdf
from pikepdf import Dictionary, Name
from PIL import ImageCms

from ebk_codec.exports.pdf_page import PdfPage

LEAST_UNITS = 3
SRGB = "sRGB IEC61966-2.1"
# In the header of an ICC profile.
VERSION, DATE = slice(8, 12), slice(24, 36)


def may_be_archival(pages: Iterable[PdfPage]) -> bool:
    return all(min(page.size) * page.scale >= LEAST_UNITS for page in pages)


def add_output_intent(pdf: pikepdf.Pdf) -> None:
    """It says that the pages' grey and RGB are sRGB."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    # PDF 1.7 knows no later version than 4.2, and a book must give the same file on any day.
    profile[VERSION], profile[DATE] = b"\4\x20\0\0", struct.pack(">6H", 2000, 1, 1, 0, 0, 0)
    intent = Dictionary(
        Type=Name.OutputIntent,
        S=Name.GTS_PDFA1,
        OutputConditionIdentifier=SRGB,
        DestOutputProfile=pdf.make_stream(bytes(profile), N=3),
    )
    pdf.Root.OutputIntents = [intent]
