"""The judge of a page, for the encoder and for a later proof."""

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import gaussian
from ebk_codec.verify.judge import Judge

# In pixels. A bilevel scan is always drawn smoothed, and the steps of its edges are no detail.
BILEVEL_BLUR = 0.6


def judge_of(restored: Pixels, type_height: int, *, bilevel: bool) -> Judge:
    return Judge(gaussian(restored, BILEVEL_BLUR) if bilevel else restored, type_height)
