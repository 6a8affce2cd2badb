"""What layout analysis finds."""

from dataclasses import dataclass, field

from ebk_codec.container.entries import Graphic, Line, TextFrame
from ebk_codec.geometry import Box, Pixels


@dataclass(frozen=True)
class LiftedText:
    """Text, light or dark, that lies on a picture and goes to the ink layer in its own colour."""

    box: Box
    # Of the box's size: how much of each pixel the letters cover, 0 to 255.
    coverage: Pixels = field(repr=False)
    # Of the box's size, with the page's channels: the picture as it would be without the letters.
    restored: Pixels = field(repr=False)


@dataclass(frozen=True)
class Layout:
    # In reading order; the frames of lifted text are among them.
    texts: tuple[TextFrame, ...] = ()
    # A "bwp" is coded as ink. Inside any other kind, only text frames and lifted text are.
    graphics: tuple[Graphic, ...] = ()
    # None is `drawn` yet.
    lines: tuple[Line, ...] = ()
    lifted: tuple[LiftedText, ...] = ()
    outer: Box | None = None
