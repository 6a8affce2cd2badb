"""The ladder: how finely each place of a page is coded, and the next step for a place that the judge fails."""

from collections.abc import Iterable

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed, square
from ebk_codec.verify.judge import Verdict

# The steps of the ink, which starts at 0: in four shades with no pixel changed to save bytes, and none.
FOUR_SHADES, NO_INK = 1, 2
# The steps of the tone layer, where 0 is none: as fine as `--quality` asks, and then ever finer.
USUAL_TONE, FINEST_TONE = 1, 7
# Each step has this fraction of the quantiser step of the one before.
FINER = 0.6
# In type heights: the gaps within a word, and the side of a block of text.
WORD = 2.5
BLOCK = 7
# Where this share of the ink of a block, or of the page, has taken a step, the rest follows, so that it looks alike.
MOST = 0.45
# From this round on, a place takes one more step each round.
PATIENCE = 5
# In levels. A missing mark with less contrast is no stroke of the ink.
STROKE = 75
# Small print and hatching have strokes in this share of their cells.
LINED = 0.2
# The ink is poor if this share of its letters fail.
POOR_INK = 0.2


class Ladder:
    """Maps are in the judge's cells."""

    def __init__(self, inked: Mask, tone: Pixels, type_height: float, *, keeps_ink: Mask, bare: Mask) -> None:
        """The user's options may say where a page `keeps_ink` as it is, and where it stays `bare` of tone."""
        self.inked, self.tone, self.type_height = inked, tone * ~bare, type_height
        self.ink, self.figures = np.zeros_like(tone), np.zeros_like(inked)
        # As the tone layer was last coded: the step of the stream at each place, and what is stored as specks.
        self.served, self.specks = np.zeros_like(tone), np.zeros_like(inked)
        self.no_specks = np.zeros_like(inked)
        # The least step of a tone, where thin strokes are no part of the ink.
        self._for_lines = np.zeros_like(tone)
        self._keeps_ink, self._bare = keeps_ink, bare
        self._rounds = 0
        # Soft type has four shades already.
        self.skips_shades = False

    def climb(self, verdict: Verdict, on_ink: Mask, usual_step: float) -> bool:
        """False if no failing place has a step left. `usual_step` is the quantiser's, at the usual tone."""
        before, harms, self._rounds = (self.ink.copy(), self.tone.copy()), verdict.harms, self._rounds + 1
        has_ink = self.inked & (self.ink < NO_INK) & ~self._keeps_ink
        in_marks = harms["lost"] | harms["added"] | harms["filled"] | harms["opened"]
        in_areas = harms["tone"] | harms["hue"]
        # A tone under the ink is tried before the ink is blamed for an area.
        is_strong = verdict.contrasts > STROKE
        for_ink = has_ink & (
            (in_marks & (is_strong | self._bare)) | (in_areas & ((self.tone > USUAL_TONE) | self._bare))
        )
        # Losses add up, so at first it may be enough to mend those nearby.
        on_ink = on_ink & (self._rounds > 1)
        for_ink |= (dilated(harms["added"] | harms["opened"], 3) | on_ink) & has_ink
        for_tone = verdict.failing & ~dilated(for_ink, 3) & ~self._bare
        # Where a fine tone has not helped, the ink beside it is at fault.
        for_ink |= dilated(for_tone & (self.tone > USUAL_TONE + 3), 3) & has_ink

        self._raise_ink(for_ink, in_areas | on_ink)
        # A pale mark needs a quantiser step of about its own contrast.
        contrasts = np.where(in_marks & (verdict.contrasts > 0), verdict.contrasts, 255)
        needed = USUAL_TONE + np.log(np.minimum(as_floats(contrasts) / usual_step, 1)) / np.log(FINER)
        steps = np.maximum(self.tone + 1 + max(0, self._rounds - PATIENCE), needed.astype(np.uint8))
        self.raise_tone(np.maximum(steps, self.served) * (for_tone & (self.ink == before[0])), self.type_height)
        self.no_specks |= dilated(for_tone & self.specks, self.type_height)
        self.raise_tone(self._for_lines * dilated(for_tone, 2 * self.type_height), 5)
        return not (np.array_equal(before[0], self.ink) and np.array_equal(before[1], self.tone))

    def start_figures_again(self) -> None:
        """Another codec fails in other places. What print and thin lines need stays."""
        least = np.maximum(self._for_lines, np.uint8(USUAL_TONE) + dilated(self.inked & (self.ink == NO_INK), 5))
        self.tone = np.where(self.figures, np.minimum(self.tone, cv2.dilate(least, square(5))), self.tone)
        self._rounds = 1

    def is_ink_poor(self, verdict: Verdict) -> bool:
        """Whether so much of it fails that mending its strokes one by one would only clot them."""
        harms, has_ink = verdict.harms, self.inked & (self.ink < NO_INK)
        failing = dilated(
            (harms["lost"] | harms["filled"] | harms["opened"] | harms["added"]) & has_ink, self.type_height
        )
        return bool(np.count_nonzero(failing & has_ink) > POOR_INK * max(int(np.count_nonzero(has_ink)), 5000))

    def leave_to_tone(self, cells: Mask) -> bool:
        """False if none of them may give up any ink."""
        taken = cells & self.inked & (self.ink < NO_INK) & ~self._keeps_ink & ~self._bare
        self._raise_ink(taken, cells)
        return bool(taken.any())

    def give_tone(self, print_without_ink: Mask) -> None:
        """Strokes need a finer step than a photograph does."""
        self.raise_tone(print_without_ink * np.uint8(USUAL_TONE + 1), 5)
        self.no_specks |= dilated(print_without_ink, 5)

    def mind_lines(self, contrasts: Pixels, usual_step: float) -> None:
        """Thin strokes are coded like print, and one step finer where all of them are pale."""
        # A lone stem or wire in a figure is no print.
        shares = cv2.blur(as_floats(contrasts > 0), (round(2 * self.type_height),) * 2)
        contrasts = contrasts * (~self.figures | dilated(shares > LINED, self.type_height))
        are_pale = morphed(contrasts, cv2.MORPH_DILATE, self.type_height) < usual_step
        self._for_lines = as_pixels((contrasts > 0) * (np.uint8(USUAL_TONE + 1) + are_pale))
        self.raise_tone(self._for_lines * (self.tone > 0), 5)

    def raise_tone(self, steps: Pixels, reach: float) -> None:
        spread = cv2.dilate(np.minimum(steps, FINEST_TONE).astype(np.uint8), np.ones((int(reach) | 1,) * 2, np.uint8))
        self.tone = np.maximum(self.tone, spread * ~self._bare)

    def _raise_ink(self, failing: Mask, in_areas: Mask) -> None:
        """Shades cannot mend a hue or a tone."""
        steps = np.where(in_areas | self.skips_shades | (self._rounds > PATIENCE), NO_INK, self.ink + 1) * failing
        shaded = self.words(steps == FOUR_SHADES) & (self.ink < FOUR_SHADES) & ~self._keeps_ink
        self.ink[shaded] = FOUR_SHADES
        if not (gone := self.words(steps == NO_INK) & (self.ink < NO_INK)).any():
            return
        gone |= self._following(gone | (self.ink == NO_INK)) & dilated(gone, 2 * BLOCK * self.type_height)
        text = self.inked & ~self.figures
        if np.count_nonzero((gone | (self.ink == NO_INK)) & text) > MOST * np.count_nonzero(text):
            gone = ~self.figures | gone
        gone = gone & ~self._keeps_ink & ~self._bare & (self.ink < NO_INK)
        self.ink[gone] = NO_INK
        # The steps that the tone has climbed in vain under that ink are taken back.
        self.tone[gone & self.inked] = np.minimum(self.tone[gone & self.inked], USUAL_TONE + 2)

    def words(self, failing: Mask) -> Mask:
        """The words that the cells lie in. Of a frame or a drawing, only the part nearby."""
        words = Components(self.inked)
        return words.mask(words.overlap(failing) > 0) & dilated(failing, WORD * self.type_height)

    def _following(self, taken: Mask) -> Mask:
        figures = Components(self.figures)
        whole = figures.mask(figures.overlap(taken & self.inked) > MOST / 4 * figures.overlap(self.inked))
        side = (round(BLOCK * self.type_height),) * 2
        some, every = (cv2.blur(as_floats(each), side) for each in (taken & self.inked, self.inked))
        return whole | (self.inked & (some > MOST * every) & (some > 0.1))

    def steps_taken(self) -> Iterable[str]:
        """As the log names them."""
        named = {
            "four shades": self.inked & (self.ink == FOUR_SHADES),
            "print in continuous tone": self.inked & (self.ink == NO_INK),
            "a finer tone": self.tone > USUAL_TONE,
        }
        return (name for name, cells in named.items() if cells.any())
