"""Make and read .ebk scanned books. The names listed here are the whole public interface."""

from ebk_codec.api.editing import edit
from ebk_codec.api.encoding import encode, ocr_languages, open_scan
from ebk_codec.api.exporting import export
from ebk_codec.api.proofing import PageProof, proof
from ebk_codec.book import Book, Page
from ebk_codec.container.entries import (
    Difference,
    Graphic,
    Hit,
    Line,
    Pattern,
    PatternUse,
    Source,
    TextFrame,
    TocEntry,
    Word,
)
from ebk_codec.corrections.file import read_corrections, write_corrections
from ebk_codec.corrections.model import Corrections, PageCorrection, ScanCorrection, Zone, ZoneKind
from ebk_codec.encoder.result import EncodeResult
from ebk_codec.errors import Cancelled, DamagedBookError, EbkError, InputError, OptionError, PasswordError

__all__ = [
    "Book",
    "Cancelled",
    "Corrections",
    "DamagedBookError",
    "Difference",
    "EbkError",
    "EncodeResult",
    "Graphic",
    "Hit",
    "InputError",
    "Line",
    "OptionError",
    "Page",
    "PageCorrection",
    "PageProof",
    "PasswordError",
    "Pattern",
    "PatternUse",
    "ScanCorrection",
    "Source",
    "TextFrame",
    "TocEntry",
    "Word",
    "Zone",
    "ZoneKind",
    "edit",
    "encode",
    "export",
    "ocr_languages",
    "open_scan",
    "proof",
    "read_corrections",
    "write_corrections",
]
