"""The judge is handed a page and a harmed copy, and must name the harm and its place, and nothing else."""

from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from ebk_codec.geometry import grown, slices
from ebk_codec.verify.judge import Judge
from ebk_codec.verify.review import faults_of
from tests.codec.verify.proofs import box_of, meets
from tests.sample import font, picture

SIZE = WIDTH, HEIGHT = 400, 320
EM, TYPE_HEIGHT = 40, 30
PICTURE = (20, 110, 380, 250)
# Ink and ground. The first four are dark on light.
COLOURS = {
    "black": ((0, 0, 0), (255, 255, 255)),
    "pencil": ((175, 175, 175), (255, 255, 255)),
    "red": ((205, 30, 30), (255, 255, 255)),
    "blue on yellow": ((30, 50, 170), (250, 225, 110)),
    "white on black": ((255, 255, 255), (15, 15, 15)),
    "white on blue": ((255, 255, 255), (60, 110, 200)),
    "yellow on red": ((250, 225, 90), (150, 25, 30)),
}
# Where a letter's box has its lower left corner.
PLACES = {"in a line": (190, 88), "left edge": (0, 200), "corner": (WIDTH - 22, HEIGHT), "picture": (190, 190)}
LIGHT_NAMES = {"lost": "filled", "added": "opened", "filled": "lost"}

every_colour = pytest.mark.parametrize("colour", COLOURS)
every_place = pytest.mark.parametrize("place", PLACES)


def lettering(text, corner):
    image, face = Image.new("L", SIZE), font(EM, "serif")
    ImageDraw.Draw(image).text((corner[0] - face.getmask2(text)[1][0], corner[1]), text, 255, face, anchor="ls")
    return np.asarray(image, np.float32) / 255


def filling(box):
    coverage = np.zeros((HEIGHT, WIDTH), np.float32)
    coverage[slices(grown(box, 0, SIZE))] = 1
    return coverage


def counter_of(letter):
    outside = (letter > 0.5).astype(np.uint8)
    cv2.floodFill(outside, None, (WIDTH - 1, 0), 1)
    return cv2.dilate((outside == 0).astype(np.float32), np.ones((3, 3)))


@cache
def ground_and_type(colour, place):
    ink, ground = (np.array(each, np.float32) for each in COLOURS[colour])
    page = np.full((HEIGHT, WIDTH, 3), ground)
    if place == "picture":
        tones = picture("ccp", (PICTURE[2] - PICTURE[0], PICTURE[3] - PICTURE[1]))
        page[slices(PICTURE)] = 0.65 * ground + 0.35 * tones
    lines = {"The tide turns at": (20, 40), "six, and": (20, 88), "ebbs": (222, 88), "by the quay": (20, 295)}
    return ink, page, sum(lettering(*line) for line in lines.items())


def printed(colour, place, marks=0):
    ink, ground, body = ground_and_type(colour, place)
    return cv2.GaussianBlur(ground + np.clip(body + marks, 0, 1)[..., None] * (ink - ground), (0, 0), 0.6)


def as_page(values):
    return np.rint(values).clip(0, 255).astype(np.uint8)


def faults(reference, drawn, type_height=TYPE_HEIGHT):
    judge = Judge(as_page(reference), type_height)
    return faults_of(judge.verdict(as_page(drawn)), judge.cell)


def names_at(found, box):
    assert [fault for fault in found if not meets(fault.box, grown(box, 8, SIZE))] == []
    return {fault.kind for fault in found}


def harmed_marks(harm, corner):
    """The marks of the reference and of the drawn page, and the harm's name where they are dark."""
    point, o, e, c = (lettering(text, corner) for text in ".oec")
    stroke = filling((corner[0], corner[1] - 22, corner[0] + 2, corner[1]))
    return {
        "point lost": (point, 0, "lost"),
        "hairline lost": (stroke, 0, "lost"),
        "letter faded": (e, 0.3 * e, "lost"),
        "point added": (0, point, "added"),
        "stroke added": (0, stroke, "added"),
        "counter filled": (e, e + counter_of(e), "filled"),
        "e becomes c": (e, c, "lost"),
        "o becomes c": (o, c, "lost"),
        "c becomes e": (c, e, "added"),
    }[harm]


@every_place
@every_colour
@pytest.mark.parametrize(
    "harm",
    [
        *("point lost", "hairline lost", "letter faded", "point added", "stroke added", "counter filled"),
        *("e becomes c", "o becomes c", "c becomes e"),
    ],
)
def test_a_harmed_mark_is_named(harm, colour, place):
    before, after, name = harmed_marks(harm, PLACES[place])
    ink, ground = COLOURS[colour]
    found = faults(printed(colour, place, before), printed(colour, place, after))
    assert (name if sum(ink) < sum(ground) else LIGHT_NAMES[name]) in names_at(found, box_of(before + after))


@every_place
@every_colour
def test_a_blurred_letter_is_named(colour, place):
    letter = lettering("e", PLACES[place])
    reference = printed(colour, place, letter)
    found = faults(reference, printed(colour, place, cv2.GaussianBlur(letter, (0, 0), 3)))
    assert names_at(found, box_of(letter)) & {"lost", "filled"}


@pytest.mark.parametrize("gap", [6, 10])
@pytest.mark.parametrize("depth", [0.45, 0.8])
def test_a_hairline_that_is_lost_from_between_two_stems_is_named(gap, depth):
    x, y = PLACES["in a line"]
    stems = filling((x, y - 20, x + 4, y)) + filling((x + 4 + gap, y - 20, x + 8 + gap, y))
    bar = filling((x + 4, y - 11, x + 4 + gap, y - 10))
    found = faults(printed("black", "in a line", stems + depth * bar), printed("black", "in a line", stems))
    assert names_at(found, box_of(bar)) == {"lost"}


def patch_at(place):
    x, y = PLACES[place]
    return grown((x, y - 20, x + 20, y), 30, SIZE)


@every_place
@every_colour
@pytest.mark.parametrize("is_lost", [True, False], ids=["lost", "added"])
def test_a_changed_tone_is_named(colour, place, is_lost):
    plain, box = printed(colour, place), patch_at(place)
    ink, ground = COLOURS[colour]
    tinted = plain + filling(box)[..., None] * (-45 if sum(ink) < sum(ground) else 45)
    assert "tone" in names_at(faults(*((tinted, plain) if is_lost else (plain, tinted))), box)


@every_place
@pytest.mark.parametrize("colour", ["black", "pencil", "white on black"])
@pytest.mark.parametrize("change", [(0, -6, -80), (-60, -10, 0), (0, -45, -15)], ids=["yellow", "azure", "rose"])
@pytest.mark.parametrize("is_lost", [True, False], ids=["lost", "added"])
def test_a_changed_hue_is_named(colour, place, change, is_lost):
    plain, box = printed(colour, place), patch_at(place)
    tinted = plain + filling(box)[..., None] * np.float32(change) * (-1 if colour == "white on black" else 1)
    assert "hue" in names_at(faults(*((tinted, plain) if is_lost else (plain, tinted))), box)


@pytest.mark.parametrize("colour", ["red", "blue on yellow", "white on blue", "yellow on red"])
def test_a_page_that_has_turned_grey_is_named(colour):
    page = printed(colour, "in a line")
    assert "hue" in {fault.kind for fault in faults(page, cv2.cvtColor(page, cv2.COLOR_RGB2GRAY))}


@pytest.mark.parametrize("scale", [0.5, 2, 3])
def test_a_lost_point_is_named_at_any_resolution(scale):
    point = lettering(".", PLACES["in a line"])
    how = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    pages = (
        cv2.resize(printed("black", "in a line", marks), None, fx=scale, fy=scale, interpolation=how)
        for marks in (point, 0)
    )
    (fault,) = faults(*pages, scale * TYPE_HEIGHT)
    assert fault.kind == "lost" and meets(np.divide(fault.box, scale), box_of(point))


@every_colour
@pytest.mark.parametrize("place", ["in a line", "picture"])
@pytest.mark.parametrize("change", ["none", "ragged edges", "crisper", "grain lost", "grain added", "a shade darker"])
def test_a_harmless_change_passes(colour, place, change):
    reference = drawn = printed(colour, place)
    ink, ground, body = ground_and_type(colour, place)
    noise = np.random.default_rng(0).standard_normal((HEIGHT, WIDTH, 1), np.float32)
    if change in ("ragged edges", "crisper"):
        on_edge = (body > 0.2) & (body < 0.8)
        hard = np.float32(body + 0.25 * noise[..., 0] * on_edge * (change == "ragged edges") > 0.5)
        drawn = cv2.GaussianBlur(ground + hard[..., None] * (ink - ground), (0, 0), 0.5)
    elif change == "grain lost":
        reference = reference + 4 * noise
    elif change == "grain added":
        drawn = drawn + 4 * noise
    elif change == "a shade darker":
        drawn = drawn - 4
    assert faults(reference, drawn) == ()


@pytest.mark.parametrize("seed", range(12))
def test_a_verdict_on_what_has_changed_is_the_verdict_on_the_whole_page(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    reference = np.tile(printed("black", "picture", lettering("e", PLACES["picture"])), (5, 3, 1))[:-3, :-1].astype(
        np.uint8
    )
    height, drawn = int(rng.choice([14, 30, 44, 60])), reference.copy()
    monkeypatch.setattr("ebk_codec.verify.judge.MOST_SAMPLES", 1)
    piecemeal = Judge(reference, height)
    for _ in range(3):
        # Some earlier harm is mended, and some is new.
        drawn = np.where(np.arange(len(drawn))[:, None, None] < rng.integers(400), reference, drawn)
        for x, y in rng.integers(0, drawn.shape[1::-1], (3, 2)):
            drawn[y : y + 30, x : x + 30] = rng.integers(0, 256, 3)
        found = piecemeal.verdict(drawn)
    monkeypatch.undo()
    whole = Judge(reference, height).verdict(drawn)
    assert whole.failing.any()
    assert all(np.array_equal(found.harms[harm], cells) for harm, cells in whole.harms.items())
    assert np.array_equal(found.lost, whole.lost) and np.array_equal(found.contrasts, whole.contrasts)
