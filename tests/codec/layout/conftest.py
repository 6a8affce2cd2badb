import numpy as np
import pytest

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.type_size import measure_typesetting, usual_type
from ebk_codec.container.entries import Source
from ebk_codec.imaging.arrays import luma
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.prepare.model import PreparedPage

NOWHERE = Source("page.png", 0.0, ((0, 0),) * 4)


@pytest.fixture
def analyse():
    """The layout of a sample page or of bare pixels. Where no type can be measured it is taken to be 9-point."""

    def layout_of(page, *, zones=(), rtl=False, metrics=None):
        pixels, dpi = (page, 150) if isinstance(page, np.ndarray) else (page.pixels, page.dpi)
        metrics = metrics or measure_typesetting(luma(pixels)).metrics or usual_type(9 * dpi / 72)
        bilevel = pixels.ndim == 2 and not np.count_nonzero((pixels > 0) & (pixels < 255))
        prepared = PreparedPage(pixels, dpi, metrics, NOWHERE, bilevel=bilevel, zones=zones)
        return analyse_layout(prepared, PageAnalysis(pixels, metrics), rtl=rtl)

    return layout_of
