"""Takes glyphs out of a dictionary. The rest keep their numbers and greys, so no page is coded again."""

from collections.abc import Set

import numpy as np

from ebk_cext.compact import Coder
from ebk_codec.streams.compact.decoder import Dictionary
from ebk_codec.streams.compact.encoder import GlyphSheet, write_sheets, write_weights

_BLANK = np.zeros((1, 1), np.uint8)
# The lead, drop and advance that cost least for that size.
_BLANK_BEARINGS = (0, -4, 4)


def pruned(dictionary: Dictionary, used: Set[int]) -> bytes | None:
    """The stream with a blank for each glyph that is not used. None if they are all blank already."""
    if not any(dictionary.picture(number).any() for number in range(len(dictionary.glyphs)) if number not in used):
        return None
    sheets, first = [], 0
    for levels, count in dictionary.sheets:
        numbers, first = range(first, first + count), first + count
        pictures = [dictionary.picture(number) if number in used else _BLANK for number in numbers]
        bearings = [dictionary.glyphs[number, 3:] if number in used else _BLANK_BEARINGS for number in numbers]
        sheets.append(GlyphSheet(levels, pictures, np.array(bearings, np.int32), exact=True))
    coder = Coder()
    write_sheets(coder, sheets)
    write_weights(coder, dictionary.weights)
    return coder.finish()
