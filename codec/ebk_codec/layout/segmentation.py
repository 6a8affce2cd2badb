"""Finds what is on a page: text frames, pictures and rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.entries import Graphic, Line, TextFrame
from ebk_codec.corrections.model import Zone
from ebk_codec.geometry import union
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, as_box, as_boxes, fractions_within, heights, widths
from ebk_codec.layout.blocks import classify_blocks
from ebk_codec.layout.graphics.drawings import dithered, gather_drawings
from ebk_codec.layout.graphics.pictures import has_colour, toned_pictures, with_drawings, with_scraps
from ebk_codec.layout.graphics.rules import boxes_of_rules, broken_rules, grid_rules, measure_rule
from ebk_codec.layout.graphics.staves import find_staves
from ebk_codec.layout.graphics.text_on_pictures import lift_text
from ebk_codec.layout.model import Layout, LiftedText
from ebk_codec.layout.orientation import Orientation
from ebk_codec.layout.surround import (
    FAINT,
    FAINT_ALONE,
    beside_the_matter,
    off_the_page,
    stray_lines,
)
from ebk_codec.layout.text.characters import is_square_script
from ebk_codec.layout.text.frames import Framed, Setting, frame_text
from ebk_codec.layout.text.line_tests import (
    display_letters,
    dotted,
    paragraph_lines,
    possible_letters,
    printed_lines,
    running_lines,
)
from ebk_codec.layout.text.sideways import find_sideways
from ebk_codec.layout.text.small_print import find_small_print
from ebk_codec.layout.text.smearing import TextLines, chosen_lines, find_lines
from ebk_codec.layout.zones import ZoneMap

# In type heights: the least length of a mark that may be a grid of rules, and the size below which a faint one is dirt.
SMALLEST_GRID = 5.0
FAINT_SPECK = 0.4
DENSEST_GRID = 0.45
# Fractions of a line or a mark: that is on the paper, and that a picture or a stave must hold to take it.
ON_PAPER = 0.9
HELD = 0.6
# In type heights. A wider row is a word, and no piece of a turned line.
WORD_WIDTH = 2.5


def analyse_layout(page: PageAnalysis, zones: Sequence[Zone] = (), *, rtl: bool = False) -> Layout:
    """`rtl` makes columns read from the right; without it they do so only where the paragraphs show it."""
    return _Segmenter(page, zones).layout(rtl=rtl)


class _Segmenter:
    """Each step claims marks, from those still `free`, for one kind of block. What is left at the end is text."""

    def __init__(self, page: PageAnalysis, zones: Sequence[Zone]) -> None:
        self.page = page
        self.height = height = page.metrics.height
        self.marks = marks = page.components
        self.zones = ZoneMap(zones, marks.size)
        # No step may claim these.
        self.zoned_text = self.zones.holds(marks.boxes, "text")
        self.edges = off_the_page(page)
        self.free = ~self.zones.holds(marks.boxes, "drawing", "photograph", "background", "text") & ~self.edges
        self.free &= (page.letters.darkness >= FAINT) | (marks.longer >= FAINT_SPECK * height)
        self.orientation = Orientation(page.metrics.vertical, page.typesetting.skew.slope)
        self.level = self.orientation.level(marks.boxes)
        self.classes = classify_blocks(marks, self.level, self.free | self.zoned_text, height)
        # Lines are drafted first, because what they hold must not be taken for a picture.
        self.offered = self.classes.graphic & possible_letters(marks, self.level, height)
        self.draft = self._lines(self.classes.text | self.offered, [])

    def layout(self, *, rtl: bool) -> Layout:
        classes, marks, draft = self.classes, self.marks, self.draft
        drafted = classes.text | self.offered
        large_letters = display_letters(marks, self.level, self.offered, draft, self.height)

        pictures = self._pictures(draft)
        staves, rules = self._staves(), self._rules()
        graphics = self._graphics(pictures, rules, draft, large_letters)
        outside = fractions_within(boxes_of_rules(rules), _boxes_of(graphics)) <= 0.5
        rules = [rules[index] for index in np.flatnonzero(outside)] + staves
        lifts = self._lifts(graphics)

        text = ((classes.text | large_letters) & self.free) | ((classes.text | classes.graphic) & self.zoned_text)
        text &= fractions_within(marks.boxes, as_boxes(frame.box for frame in lifts)) < 0.5
        sideways = self._sideways(text, draft, graphics)
        text &= self.free | self.zoned_text
        lines = self._sound_lines(text, rules, draft if not (text & ~drafted).any() else None)
        unframed = text & ~marks.only(lines.marks)
        small = [] if self.orientation.vertical else find_small_print(marks, self.level, unframed, self.page.metrics)
        lettered = np.concatenate([self._page_boxes(lines), as_boxes(frame.box for frame in small)])
        graphics, rules = self._without_edges(graphics, rules, lettered)
        setting = Setting(
            self.page.metrics, self.orientation, self.page.region_box, boxes_of_rules(rules), _boxes_of(graphics), rtl
        )
        framed = frame_text(marks, self.level, lines, [*lifts, *sideways, *small], setting)
        return _assembled(framed, graphics, rules, lifts, np.clip(setting.rules, 0, marks.size * 2))

    def _lines(self, text: Mask, rules: list[Line]) -> TextLines:
        return find_lines(self.level, text, self._upright(rules), self.page.metrics)

    def _upright(self, rules: list[Line]) -> Boxes:
        boxes = self.orientation.level(boxes_of_rules(rules))
        return boxes[heights(boxes) > widths(boxes)]

    def _page_boxes(self, lines: TextLines) -> Boxes:
        return lines.boxes_of(self.marks.boxes)

    def _sound_lines(self, text: Mask, rules: list[Line], draft: TextLines | None) -> TextLines:
        """The final lines. The draft serves where no line of it has lost only some of its marks, or meets a rule."""
        lines = None
        if draft is not None and not len(self._upright(rules)):
            kept = draft.fraction_of(text)
            if ((kept == 0) | (kept == 1)).all():
                lines = chosen_lines(draft, kept > 0)
        if lines is None:
            lines = self._lines(text, rules)
        zoned = lines.fraction_of(self.zoned_text) > 0
        stray = stray_lines(lines, self.edges, self.page)
        return chosen_lines(lines, zoned | ~stray)

    def _pictures(self, draft: TextLines) -> list[Graphic]:
        """The pictures that are not ink, as far as their tone shows them."""
        # The grain of a photograph falls into rows too, but not onto baselines.
        regular = printed_lines(draft, self.height) | paragraph_lines(draft, self.height)
        running = self._page_boxes(draft)[regular & running_lines(draft, self.height)]
        return self._completed(toned_pictures(self.page, running), draft)

    def _completed(self, pictures: list[Graphic], draft: TextLines) -> list[Graphic]:
        """The whole pictures. They take the marks in them, but for text that runs round them on the paper."""
        if not pictures:
            return []
        marks, line_boxes = self.marks, self._page_boxes(draft)
        on_background = self.page.background.measured[self.page.cells.middles(marks.boxes)]
        on_paper = (draft.fraction_of(on_background) > ON_PAPER) & ~dotted(marks, draft)
        printed, in_paragraph = (
            on_paper & printed_lines(draft, self.height),
            on_paper & paragraph_lines(draft, self.height),
        )

        def wrapping(graphics: list[Graphic]) -> Mask:
            return in_paragraph | (printed & (fractions_within(line_boxes, _boxes_of(graphics)) < HELD))

        lettering = (draft.fraction_of(self.free) > 0) & (draft.sizes > self.height) & ~wrapping(pictures)
        large = self.free & self.classes.graphic & ~marks.only(draft.marks_in(wrapping(pictures)))
        scraps = np.concatenate([marks.boxes[large], line_boxes[lettering]])
        whole = with_scraps(pictures, scraps, self.page)
        whole = [replace(each, box=box) for each in whole if (box := self.zones.unclaimed(each.box))]
        self.free &= (fractions_within(marks.boxes, _boxes_of(whole)) <= 0.5) | marks.only(
            draft.marks_in(wrapping(whole))
        )
        return whole

    def _staves(self) -> list[Line]:
        staves = (
            [] if self.orientation.vertical else find_staves(self.marks, self.free, self.orientation.slope, self.height)
        )
        self.free &= fractions_within(self.marks.boxes, as_boxes(stave.box for stave in staves)) < HELD
        return [line for stave in staves for line in stave.lines]

    def _rules(self) -> list[Line]:
        marks, pixels = self.marks, self.page.pixels
        rules = []
        for pieces in broken_rules(self.level, self.classes.line & self.free, self.free, self.height):
            rules.append(measure_rule(marks, pieces, pixels))
            self.free[pieces] = False
        long = marks.longer >= SMALLEST_GRID * self.height
        for index in np.flatnonzero(self.classes.graphic & self.free & long & (marks.densities < DENSEST_GRID)):
            if grid := grid_rules(marks, int(index), pixels, self.height):
                rules += grid
                self.free[index] = False
        return rules

    def _graphics(
        self, pictures: list[Graphic], rules: list[Line], draft: TextLines, large_letters: Mask
    ) -> list[Graphic]:
        """The pictures, the drawings and the user's graphics."""
        marks = self.marks
        seeds = self.classes.graphic & ~large_letters & self.free
        if self.page.bilevel:
            seeds |= dithered(marks, self.free, self.height)
        crumbs = self.free & (self.page.letters.darkness >= FAINT_ALONE)
        drawings, taken = gather_drawings(marks, seeds, crumbs, draft, boxes_of_rules(rules), self.height)
        self.free &= ~taken
        graphics = with_drawings(pictures, drawings, self.page)
        toned = [graphic for graphic in graphics if graphic.kind != "bwp"]
        if set(toned) != set(pictures):
            graphics = self._completed(toned, draft) + [graphic for graphic in graphics if graphic.kind == "bwp"]
        graphics += [Graphic(box, "bwp") for box in self.zones.boxes("drawing")]
        graphics += [
            Graphic(box, "ccp" if has_colour(box, self.page) else "cgp") for box in self.zones.boxes("photograph")
        ]
        return sorted(graphics, key=lambda graphic: (graphic.box[1], graphic.box[0]))

    def _lifts(self, graphics: list[Graphic]) -> dict[TextFrame, LiftedText]:
        """The text on the pictures. A zone that the user calls a photograph is left whole."""
        page = self.page
        pictures = [] if page.bilevel else [graphic.box for graphic in graphics if graphic.kind != "bwp"]
        framed_anyway = self.marks.boxes[self.free & self.classes.text]
        return {
            frame: lifted
            for picture in pictures
            for frame, lifted in lift_text(page.pixels, picture, page.metrics)
            if not self.zones.holds(box := as_boxes([frame.box]), "photograph", "background", "text").any()
            and np.count_nonzero(fractions_within(framed_anyway, box) > 0.5) < 3
        }

    def _sideways(self, text: Mask, draft: TextLines, graphics: list[Graphic]) -> list[TextFrame]:
        if self.orientation.vertical:
            return []
        worded = self.marks.only(draft.marks_in(widths(draft.boxes) > WORD_WIDTH * self.height))
        among = text & ~worded & self.free
        frames, taken = find_sideways(self.marks, among, self.orientation, _boxes_of(graphics), self.page.metrics)
        # Columns of square characters are upright, and are framed with the rest of the text.
        if not frames or is_square_script(self.level, draft):
            return []
        self.free &= ~taken
        return frames

    def _without_edges(
        self, graphics: list[Graphic], rules: list[Line], text: Boxes
    ) -> tuple[list[Graphic], list[Line]]:
        if not graphics and not rules:
            return graphics, rules
        boxes = _boxes_of(graphics)
        matter = np.concatenate([text, boxes[self.page.depth_at(boxes) > 6 * self.height]])
        edge_rules = beside_the_matter(boxes_of_rules(rules), matter, self.page)
        edges = beside_the_matter(boxes, matter, self.page) & ~self.zones.holds(boxes, "drawing")
        return (
            [graphic for graphic, edge in zip(graphics, edges, strict=True) if graphic.kind != "bwp" or not edge],
            [rule for rule, edge in zip(rules, edge_rules, strict=True) if not edge],
        )


def _boxes_of(graphics: list[Graphic]) -> Boxes:
    return as_boxes(graphic.box for graphic in graphics)


def _assembled(
    framed: list[Framed], graphics: list[Graphic], rules: list[Line], lifts: dict[TextFrame, LiftedText], ruled: Boxes
) -> Layout:
    texts = tuple(each.frame for each in framed)
    boxes = [*(frame.box for frame in texts), *(graphic.box for graphic in graphics), *map(as_box, ruled)]
    return Layout(
        texts=texts,
        graphics=tuple(
            replace(graphic, captions=tuple(each.frame.box for each in framed if each.graphic == index))
            for index, graphic in enumerate(graphics)
        ),
        lines=tuple(rules),
        lifted=tuple(lifts[frame] for frame in texts if frame in lifts),
        outer=union(boxes) if boxes else None,
    )
