"""The index tree as the writer takes it and the reader returns it: entries, with the streams that draw them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from ebk_codec.container.entries import Difference, Graphic, Line, Pattern, PatternUse, Source, TextFrame, TocEntry
from ebk_codec.geometry import Box, Colour, Point, Size
from ebk_codec.mesh import Mesh, ScanMap

# "compact" is ink predicted from the book's glyph dictionary.
Codec = Literal["jbig", "jpeg", "jxl", "avif", "compact"]

# Where a page's words come from: OCR, the PDF or DjVu file that holds its scan, or a file of text beside the scan.
TextOrigin = Literal["ocr", "document", "transcript"]

# A tone curve has a knot at every 16th value of the blurred coverage, the last standing for 255.
TONE_KNOTS = 17
STRAIGHT_TONE = bytes(min(255, 16 * knot) for knot in range(TONE_KNOTS))
MAX_SIGMA = 4.0
# The reason in a placeholder's review.
UNREAD = "its scan could not be read"


class Stream(Hashable, Protocol):
    """Coded pixels, which may still be on disk."""

    @property
    def codec(self) -> Codec: ...

    @property
    def length(self) -> int: ...

    def read(self) -> bytes: ...


@dataclass(frozen=True, slots=True)
class HeldStream:
    """A stream in memory."""

    codec: Codec
    data: bytes = field(repr=False)

    @property
    def length(self) -> int:
        return len(self.data)

    def read(self) -> bytes:
        return self.data


@dataclass(frozen=True, slots=True)
class Raster:
    """An image of `size` pixels, stretched over the box that it is drawn in.

    A JBIG stream holds indices into `palette`, as Gray-coded bit planes; the other codecs hold grey or RGB.
    """

    stream: Stream
    size: Size
    palette: tuple[Colour, ...] = ()


Fill = Colour | Raster


@dataclass(frozen=True, slots=True)
class Ink:
    """The page's ink layer: a shade for every pixel of the page, and how shades become coverage."""

    stream: Stream
    # The coverage, 0 to 255, of each of the 2 or 4 shades. Shade 0 is bare paper.
    shades: tuple[int, ...] = (0, 255)
    colour: Fill = (0, 0, 0)
    # The Gaussian's standard deviation in pixels: a multiple of 1/20, up to MAX_SIGMA.
    sigma: float = 0.0
    tone: bytes = STRAIGHT_TONE


@dataclass(frozen=True, slots=True)
class GraphicRecord:
    graphic: Graphic
    # None where the picture's pixels are in the ink layer, the paper layer or a pattern.
    raster: Raster | None = None
    # False for a region that is only print in continuous tone, such as pencil, a stain or a tint under type.
    is_figure: bool = True


@dataclass(frozen=True, slots=True)
class PatternRecord:
    """A database entry. One that stores nothing only marks a place: each page keeps its own pixels."""

    pattern: Pattern
    # JBIG shades of the size of the box, merged into the ink of each page that uses the pattern.
    ink: Stream | None = None
    raster: Raster | None = None
    line: Line | None = None


class ScanIdentity(NamedTuple):
    name: str
    # Its position in a file of several.
    place: int
    # Of its file; empty where that is not known.
    digest: bytes


@dataclass(frozen=True, slots=True)
class Lineage:
    """What a page was made from and what was done to it since, by which a rebuild knows what to code and to keep."""

    # The digest of the scan's file, or empty if that is unknown.
    scan: bytes = b""
    # The digest of its corrections, or empty if it has none.
    correction: bytes = b""
    # Degrees: the turn that the corrections asked for, and how far the finished page was turned afterwards.
    told_turn: int | None = None
    turn: int = 0
    # It was inserted, so a scan that only has its name is not its own.
    added: bool = False
    # The position of each word that was respelled, and the `word_checksum` of what had been read there.
    misread: tuple[tuple[int, str], ...] = ()
    # The scan's corrections themselves, as `correction_text` gives them.
    correction_text: str = ""
    # None where that is not known, or some of its print could not be read.
    text_origin: TextOrigin | None = None
    # Of the upright scan, where it is known.
    scan_size: Size | None = None
    # Its source's comments and links were taken over, so a rebuild must not take them again.
    took_overlay: bool = False


@dataclass(frozen=True, slots=True)
class Savings:
    """The bytes that a page is spared by each of the papers' methods, as its encoder reckoned them."""

    patterns: int = 0
    lines: int = 0
    palettes: int = 0


@dataclass(frozen=True, slots=True)
class Restoration:
    """What the restored page was made with, beside its scan and its place there. A proof can make it again."""

    # In pixels: the scale of every filter, and of the judge.
    type_height: int
    # Whether the paper becomes white; and then the fraction of its brightness that becomes black, in hundredths.
    whitens: bool = False
    black: float = 0.0
    # That of the book, where it is known.
    paper: Colour | None = None
    photographed: bool = False
    # In page pixels, the outlines of the leaf, beyond which the page is blank. With none, all of the frame is kept.
    leaf: tuple[tuple[Point, ...], ...] = ()
    # The user's zones that are no paper.
    pictures: tuple[tuple[Point, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class PageRecord:
    size: Size
    dpi: int
    source: Source
    paper: Fill = (255, 255, 255)
    ink: Ink | None = None
    texts: tuple[TextFrame, ...] = ()
    graphics: tuple[GraphicRecord, ...] = ()
    lines: tuple[Line, ...] = ()
    patterns: tuple[PatternUse, ...] = ()
    # The outer frame: the page's content, less running heads, footers and page numbers.
    outer: Box | None = None
    # Why the page deserves a human look.
    flags: tuple[str, ...] = ()
    # Where the proofreader still finds the page to differ from its scan.
    review: tuple[Difference, ...] = ()
    # In page pixels, the page's part of a scan that was split.
    scope: tuple[Point, ...] = ()
    # What was erased on purpose: each polygon, over those before it, is erased or is not.
    erased: tuple[tuple[bool, tuple[Point, ...]], ...] = ()
    # Only a flattened page has one.
    mesh: Mesh | None = None
    lineage: Lineage = Lineage()
    saved: Savings = Savings()
    restoration: Restoration | None = None

    @property
    def figures(self) -> tuple[Graphic, ...]:
        """From the top of the page down, whatever their order of drawing."""
        figures = (entry.graphic for entry in self.graphics if entry.is_figure)
        return tuple(sorted(figures, key=lambda figure: figure.box[1::-1]))

    @property
    def all_flags(self) -> tuple[str, ...]:
        """Its flags, and the reasons of its review. A placeholder's reason is skipped, since its flag says the same."""
        return tuple(dict.fromkeys((*self.flags, *(each.reason for each in self.review if each.reason != UNREAD))))

    @property
    def scan(self) -> ScanIdentity:
        return ScanIdentity(self.source.file, self.source.index, self.lineage.scan)

    @property
    def to_scan(self) -> ScanMap:
        return self.mesh or self.source.to_scan


@dataclass(frozen=True, slots=True)
class BookRecord:
    """What belongs to the book as a whole."""

    # "title" and "author" where known, "language", "profile", and "direction" ("ltr" or "rtl").
    metadata: Mapping[str, str] = field(default_factory=dict)
    # The keywords of `encode` that would make this book again.
    options: Mapping[str, str | int | bool | None] = field(default_factory=dict)
    toc: tuple[TocEntry, ...] = ()
    # One for each page, or none at all.
    labels: tuple[str | None, ...] = ()
    # A pattern's id is its position here.
    patterns: tuple[PatternRecord, ...] = ()
    # The glyph dictionary of the compact profile.
    dictionary: Stream | None = None
    # Every page was compared with its scan.
    proofread: bool = False
