"""The analysis of bare pixels, as the survey of a scan makes it."""

from ebk_codec.analysis.page import analyse_scan
from ebk_codec.geometry import size_of
from ebk_codec.imaging.arrays import shrunk
from ebk_codec.scene.parts import find_scene


def measure_typesetting(pixels):
    analysis, factor = analyse_scan(size_of(pixels), lambda factor: shrunk(pixels, factor), find_scene(pixels).parts)
    return analysis.typesetting.enlarged(factor)
