"""What every format's decoder returns."""

from dataclasses import dataclass

from ebk_codec.geometry import Pixels


@dataclass(frozen=True)
class Decoded:
    """8-bit grey or RGB on white, neither turned nor stretched."""

    pixels: Pixels
    # The ICC profile, still to be applied if it is for grey or RGB.
    profile: bytes | None = None
    # The decoder has done the reduction that it was offered.
    is_reduced: bool = False
    # A common JPEG that decodes to exactly `pixels`.
    jpeg: bytes | None = None
    # What a decoder found wrong, where it could carry on.
    damage: str | None = None
