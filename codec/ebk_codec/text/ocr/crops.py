"""Parts of a page as they are shown to tesseract, and the way back to the page."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_codec.geometry import Box, Pixels, Size, box_size, intersection, shifted, slices
from ebk_codec.imaging.arrays import as_pixels
from ebk_codec.text.ocr.image import thickened


@dataclass(frozen=True)
class OcrCrop:
    box: Box
    scale: float
    border: int = 0
    # Counter-clockwise.
    quarter_turns: int = 0
    thicken: bool = False
    # Parts of the page that are wiped, except where they are also `shown`.
    hidden: tuple[Box, ...] = ()
    shown: tuple[Box, ...] = ()

    @property
    def size(self) -> Size:
        width, height = box_size(self.box)
        return max(1, round(width * self.scale)), max(1, round(height * self.scale))

    def cut_from(self, grey: Pixels) -> Pixels:
        method = cv2.INTER_CUBIC if self.scale > 1 else cv2.INTER_AREA
        pixels = as_pixels(cv2.resize(self.own_part(grey, 255), self.size, interpolation=method))
        pixels = np.pad(np.rot90(pixels, self.quarter_turns), self.border, constant_values=255)
        return thickened(pixels) if self.thicken else pixels

    def own_part(self, page: Pixels, blank: int) -> Pixels:
        whole = page[slices(self.box)]
        if not self.hidden:
            return whole
        own = whole.copy()
        for box in self.hidden:
            own[self._part(box)] = blank
        for box in self.shown:
            own[self._part(box)] = whole[self._part(box)]
        return own

    def _part(self, box: Box) -> tuple[slice, slice]:
        return slices(shifted(intersection(box, self.box), -self.box[0], -self.box[1]))

    def on_page(self, box: Box) -> Box:
        left, top, right, bottom = (side - self.border for side in box)
        width, height = self.size
        if self.quarter_turns == 1:
            left, top, right, bottom = width - bottom, left, width - top, right
        elif self.quarter_turns == -1:
            left, top, right, bottom = top, height - right, bottom, height - left
        x, y = self.box[:2]
        corner = x + math.floor(left / self.scale), y + math.floor(top / self.scale)
        return intersection((*corner, x + math.ceil(right / self.scale), y + math.ceil(bottom / self.scale)), self.box)
