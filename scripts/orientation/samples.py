"""Sets worn type in many scripts and cuts it into the patches that `train.py` learns from.

    python samples.py FONT_FOLDER SAMPLES.npz

Needs babel, whose names of languages, countries and units are the words, fonttools, OpenCV, and Pillow with raqm.
"""

import random
import sys
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from babel import Locale
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

SEED = 1
SHEETS, PATCHES_PER_SHEET = 6000, 40
SHEET, EM = 420, 28
# In pixels: the side of a patch, as in ebk_codec.scene.orientation.network, and the usual letter in it.
PATCH, LETTER = 48, 9
RIGHTWARDS, LEFTWARDS, DOWNWARDS, NO_TYPE = range(4)

BOOK_FACES = (
    "EBGaramond* OldStandard* Goudy* cmun* Junicode*-Regular* Junicode*-Italic* Liberation* C059* P052* Nimbus* URW* "
    "NotoSerif-* NotoSans-* LeagueSpartan-* GNUTypewriter* Alfios* Anaktoria* Alexander* Avdira* GFS*"
)
BLACKLETTER = "Blankenburg* Gamaliel* MathJax_Fraktur* Isabella*"
HANDS = "dkg* Breip* Dancing* Kristi* Joscelyn* Z003*"
HAN_FACES = "Noto*CJK* ukai* uming* Klee* *ouzan* aoyagi*"
# Weight, direction, locales and fonts.
SCRIPTS = [
    (24, RIGHTWARDS, "en fr de it es pl vi nl cs", BOOK_FACES),
    (9, RIGHTWARDS, "de en nl", BLACKLETTER),
    (4, RIGHTWARDS, "en fr de", HANDS),
    (9, RIGHTWARDS, "ru uk bg", BOOK_FACES),
    (3, RIGHTWARDS, "el", BOOK_FACES),
    (4, RIGHTWARDS, "figures", BOOK_FACES),
    (7, RIGHTWARDS, "hi hi bn ta te kn ml gu pa si th lo km my bo am hy ka or", "NotoS* Lohit*"),
    (9, RIGHTWARDS, "zh zh_Hant ja kana ko", HAN_FACES),
    (15, DOWNWARDS, "zh zh_Hant zh_Hant ja kana kana ko", HAN_FACES),
    (7, LEFTWARDS, "ar ar fa ur", "Amiri-* Scheherazade* Noto*Arabic* NotoNastaliq*"),
    (5, LEFTWARDS, "he he he yi syr", "*CLM* SILEOT* Keter* Shofar* Noto*Hebrew* Noto*Syriac*"),
    (5, NO_TYPE, "", ""),
]


@cache
def words_of(locale):
    if locale == "figures":
        return [f"{random.uniform(0, 10 ** random.randint(1, 4)):.{random.randint(0, 2)}f}" for _ in range(3000)]
    if locale == "kana":
        return ["".join(chr(random.randint(0x3041, 0x3093)) for _ in range(3)) for _ in range(1500)] + words_of("zh")
    names = Locale.parse(locale)
    tables = names.languages, names.territories, names.scripts, names.currencies
    words = sorted({word.lower() for table in tables for name in table.values() for word in name.split()})
    if locale.startswith("zh"):
        # Names alone use few of the characters.
        common = [bytes([row, cell]).decode("big5") for row in range(0xA4, 0xC6) for cell in range(0xA1, 0xFF)]
        words += ["".join(common[int(len(common) * random.random() ** 2)] for _ in range(3)) for _ in range(4000)]
    return words


@cache
def characters_of(path):
    return {chr(code) for code in TTFont(path, fontNumber=0, lazy=True).getBestCmap() or ()}


@cache
def faces(folder, patterns, locale):
    """For each pattern, its fonts with the words that each can set."""
    words, families = words_of(locale), []
    for pattern in patterns.split():
        paths = [path for path in sorted(folder.rglob(pattern)) if path.suffix in (".ttf", ".otf", ".ttc")]
        fonts = [(path, [word for word in words if set(word) <= characters_of(path)]) for path in paths]
        families.append([(path, own) for path, own in fonts if len(own) > len(words) / 3])
    return [family for family in families if family]


def line_of(words, known, spaced, case):
    line = [case(word[: random.choice((2, 3, 4, 6, 20, 20, 20))]) for word in random.choices(words, k=16)]
    stops = [stop for stop in (",,..;" if spaced else "、。") if stop in known] or [""]
    return (" " * spaced).join(word + random.choice(stops) * (random.random() < 0.1) for word in line)


def typeset(folder, direction, locale, patterns):
    path, words = random.choice(random.choice(faces(folder, patterns, locale)))
    font, known = ImageFont.truetype(path, EM), characters_of(path)
    sheet = Image.new("L", (SHEET, SHEET))
    draw, is_han = ImageDraw.Draw(sheet), patterns == HAN_FACES
    capitals = random.random() < 0.08

    def case(word):
        changed = word.upper() if capitals else word.capitalize() if random.random() < 0.15 else word
        return changed if set(changed) <= known else word

    pitch = EM * (random.uniform(1.1, 2.2) if is_han else 0.9 + 1.2 * random.random() ** 2)
    advance, ruled = EM * random.uniform(0.9, 1.35), random.random() < (0.3 if direction == DOWNWARDS else 0.05)
    for place in np.arange(0, SHEET, pitch):
        text = line_of(words, known, not is_han, case)
        if random.random() < 0.07:
            continue
        if direction == DOWNWARDS:
            for step, character in enumerate(text[: int(SHEET / advance)]):
                draw.text((place, step * advance), character, 255, font, "mm")
        else:
            draw.text((-random.uniform(0, EM), place), text[:60], 255, font, "lm")
        if ruled:
            ends = (0, place + pitch / 2), (SHEET, place + pitch / 2)
            draw.line([end[::-1] for end in ends] if direction == DOWNWARDS else ends, 255, random.randint(1, 2))
    return np.asarray(sheet)


def scribbled(rng):
    """Hatching, dust and the grain of pictures."""
    sheet = np.zeros((SHEET, SHEET), np.uint8)
    if rng.random() < 0.4:
        grain = cv2.GaussianBlur(rng.normal(size=sheet.shape), (0, 0), rng.uniform(1, 5), sigmaY=rng.uniform(1, 5))
        return (255 * np.clip(2 * (grain / grain.std() - rng.uniform(0, 1.5)), 0, 1)).astype(np.uint8)
    drift = rng.normal(size=2) * rng.choice((0, 8))
    for _ in range(rng.integers(30, 400)):
        steps = rng.normal(size=(rng.integers(2, 7), 2)) * rng.uniform(1, 12) + drift
        points = (rng.uniform(0, SHEET, 2) + steps.cumsum(axis=0)).astype(np.int32)
        cv2.polylines(sheet, [points], False, 255, int(rng.integers(1, 4)), cv2.LINE_AA)
    return sheet


def worn(sheet, rng):
    def noise(size):
        return cv2.resize(rng.normal(size=(SHEET // size,) * 2).astype(np.float32), (SHEET, SHEET))

    ink = cv2.GaussianBlur(sheet.astype(np.float32) / 255, (0, 0), rng.uniform(0.4, 1.2))
    ink *= 1 + rng.uniform(0, 0.25) * noise(4)
    ink = np.clip((ink - rng.uniform(0.15, 0.5)) * rng.uniform(1.5, 5) + 0.3, 0, 1) * (ink > 0.05)
    ink += np.roll(ink[:, ::-1], rng.integers(40), 0) * rng.choice((0, 0, 0.1, 0.25))
    return cv2.GaussianBlur(ink, (0, 0), 0.3 + 1.6 * rng.random() ** 2) * rng.uniform(0.7, 1.2)


def letter_size(ink):
    """The weighted median of the marks' lesser sides, as the encoder measures it."""
    _, _, stats, _ = cv2.connectedComponentsWithStats((ink > ink.max() * 0.4).view(np.uint8))
    sides = np.sort(stats[1:, 2:4], axis=1)
    sizes = np.sort(np.minimum(sides[:, 1], 1.3 * sides[:, 0]))
    return float(np.clip(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)], 8, 28)) if len(sizes) else 14


def patches_of(ink, rng):
    scale = LETTER / letter_size(ink) * np.exp(rng.normal(0, 0.2))
    stretch = np.exp(rng.normal(0, 0.12))
    small = cv2.resize(ink, None, fx=scale * stretch, fy=scale / stretch, interpolation=cv2.INTER_AREA)
    middle = np.array(small.shape[::-1]) / 2
    for _ in range(PATCHES_PER_SHEET):
        centre = middle + rng.uniform(-1, 1, 2) * (middle - PATCH / 4)
        matrix = cv2.getRotationMatrix2D(tuple(centre), rng.normal(0, rng.choice((1.5, 8))), rng.uniform(0.9, 1.1))
        matrix[:, 2] += PATCH / 2 - centre
        patch = cv2.warpAffine(small, matrix, (PATCH, PATCH)) + rng.normal(0, rng.uniform(0, 0.05), (PATCH, PATCH))
        if patch.mean() > 0.03:
            yield (np.clip(patch, 0, 1) * 255).astype(np.uint8)


def main(folder, output):
    random.seed(SEED)
    rng, patches, directions = np.random.default_rng(SEED), [], []
    for _, direction, locales, patterns in random.choices(SCRIPTS, [row[0] for row in SCRIPTS], k=SHEETS):
        locale = random.choice(locales.split() or [""])
        sheet = scribbled(rng) if direction == NO_TYPE else typeset(folder, direction, locale, patterns)
        cut = list(patches_of(worn(sheet, rng), rng))
        patches += cut
        directions += [direction] * len(cut)
    np.savez(output, patches=np.array(patches), directions=np.array(directions))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
