"""The options that decide a book's bytes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

from ebk_codec.errors import OptionError

Profile = Literal["standard", "compact", "lossless"]
Split = Literal["auto", "yes", "no"]
TextShades = Literal["auto", 2, 4]
Order = Literal["names", "fronts-backs", "fronts-backs-reversed"]

DPI_RANGE = (10, 9600)
# Degrees clockwise.
TURNS = (0, 90, 180, 270)
# The language is the source's, or else found from the pages.
AUTO = "auto"
DEFAULT_QUALITY = 50


@dataclass(frozen=True)
class Options:
    """Named as the flags of `ebk encode` are."""

    profile: Profile = "standard"
    quality: int = DEFAULT_QUALITY
    text_shades: TextShades = "auto"
    as_scanned: bool = False
    split: Split = "auto"
    rtl: bool = False
    deskew: bool = True
    crop: bool = True
    enhance: bool = True
    dpi: int | None = None
    lang: str = AUTO
    ocr: bool = True
    skip_bad: bool = False
    force_ocr: bool = False
    # "auto", a turn, or the turns of odd and even scans with a comma between.
    rotate: str = "auto"
    dewarp: bool = True
    ltr: bool = False
    order: Order = "names"
    drop_blank: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("profile", Profile), ("split", Split), ("text_shades", TextShades), ("order", Order)):
            if getattr(self, name) not in get_args(choices):
                listed = ", ".join(map(str, get_args(choices)))
                raise OptionError(f"{name} cannot be {getattr(self, name)!r}; choose one of {listed}")
        _check_range("quality", self.quality, 1, 100)
        if self.dpi is not None:
            _check_range("dpi", self.dpi, *DPI_RANGE)
        if self.force_ocr and not self.ocr:
            raise OptionError("force-ocr reads every page, and no-ocr none; drop one of them")
        if self.rtl and self.ltr:
            raise OptionError("rtl and ltr contradict each other; drop one of them")
        turns = self.rotate.split(",")
        if self.rotate != "auto" and (len(turns) > 2 or not set(turns) <= set(map(str, TURNS))):
            allowed = "auto, 0, 90, 180 or 270, or a turn for odd and one for even scans, such as 90,270"
            raise OptionError(f"rotate cannot be {self.rotate!r}; give {allowed}")
        if (self.turn_of(0) or self.turn_of(1)) and not self.cleans_up:
            raise OptionError("rotate changes the scans, which as-scanned and lossless never do; drop one of them")
        if self.split == "yes" and not self.cleans_up:
            raise OptionError("split 'yes' changes the scans, which as-scanned and lossless never do; drop one of them")

    @property
    def whitens(self) -> bool:
        return self.cleans_up and self.enhance

    @property
    def cleans_up(self) -> bool:
        """False where every page must keep its scan's size, place and colours."""
        return not self.as_scanned and self.profile != "lossless"

    def turn_of(self, position: int) -> int | None:
        """For the scan at this position in the book, from 0. None leaves it to the encoder."""
        if self.rotate == "auto":
            return None if self.deskew and self.cleans_up else 0
        turns = self.rotate.split(",")
        return int(turns[position % len(turns)])


def chosen_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of Options that these keywords of `encode` set, each in its one spelling."""
    chosen: dict[str, Any] = {}
    for field in fields(Options):
        name, negated = field.name, f"no_{field.name}"
        if isinstance(field.default, bool) and (name in keywords or negated in keywords):
            chosen[name] = bool(keywords.get(name, True)) and not keywords.get(negated)
        elif name in keywords:
            chosen[name] = _SPELLINGS[name](keywords[name]) if name in _SPELLINGS else keywords[name]
    return chosen


_SPELLINGS: dict[str, Callable[[Any], object]] = {
    "lang": str,
    "text_shades": lambda value: {"2": 2, "4": 4}.get(str(value), value),
    "rotate": lambda value: (
        ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value).replace(" ", "")
    ),
}


def overruled(weaker: Mapping[str, Any], stronger: Mapping[str, Any]) -> dict[str, Any]:
    """Two sets of chosen options as one. Of the weaker, what contradicts the stronger goes, as rtl does beside ltr."""
    merged = dict(stronger)
    for name, value in weaker.items():
        with suppress(OptionError):
            Options(**{name: value, **merged})
            merged.setdefault(name, value)
    return merged


def _check_range(name: str, value: object, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise OptionError(f"{name} cannot be {value!r}; give a whole number from {low} to {high}")
