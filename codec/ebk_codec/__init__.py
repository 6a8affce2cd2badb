"""Make and read .ebk scanned books. The names listed here are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ebk_codec.api.editing import Revision, edit, revise
    from ebk_codec.api.encoding import encode, ocr_languages, open_scan
    from ebk_codec.api.exporting import export
    from ebk_codec.api.pillow_plugin import register_pillow_opener
    from ebk_codec.api.proofing import PageProof, proof
    from ebk_codec.api.publishing import publish
    from ebk_codec.api.rebuilding import new_scans, preview, rebuild
    from ebk_codec.api.repairing import repair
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
    from ebk_codec.output import PendingFile
    from ebk_codec.publishing.site import PublishResult
    from ebk_codec.text.search import running_text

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
    "PendingFile",
    "PublishResult",
    "Revision",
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
    "new_scans",
    "ocr_languages",
    "open_scan",
    "preview",
    "proof",
    "publish",
    "read_corrections",
    "rebuild",
    "register_pillow_opener",
    "repair",
    "revise",
    "running_text",
    "write_corrections",
]

# Each name is loaded when it is first used, so that a program pays only for what it needs.
_HOMES = {
    "api.editing": "Revision edit revise",
    "api.encoding": "encode ocr_languages open_scan",
    "api.exporting": "export",
    "api.pillow_plugin": "register_pillow_opener",
    "api.proofing": "PageProof proof",
    "api.publishing": "publish",
    "api.rebuilding": "new_scans preview rebuild",
    "api.repairing": "repair",
    "book": "Book Page",
    "container.entries": "Difference Graphic Hit Line Pattern PatternUse Source TextFrame TocEntry Word",
    "corrections.file": "read_corrections write_corrections",
    "corrections.model": "Corrections PageCorrection ScanCorrection Zone ZoneKind",
    "encoder.result": "EncodeResult",
    "errors": "Cancelled DamagedBookError EbkError InputError OptionError PasswordError",
    "output": "PendingFile",
    "publishing.site": "PublishResult",
    "text.search": "running_text",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{home}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
