"""Finds the marks of a page, and the glyph that predicts each. Only the encoder needs this.

A picture is a rectangle of greys. A set of pictures is a table of boxes, and one array that holds their greys.
"""

import numpy as np

from ebk_cext.blocks import grow_regions

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

include "glyph_marks.pxi"
include "glyph_matching.pxi"
include "glyph_placing.pxi"
