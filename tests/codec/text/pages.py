"""Small pages in several languages. The texts are our own."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from ebk_codec import Book, encode
from ebk_codec.text.ocr.tesseract import installed_languages
from tests.encoding import save_scans

TEXTS = {
    "eng": """The harbour board met on Monday to hear
        the report of the surveyor, who had walked
        the whole length of the wall at low water.
        He found that the northern end was sound.""",
    "fra": """Le vieux pêcheur répara ses filets près
        de la jetée, pendant que les enfants déjà
        réveillés couraient vers la première école
        du village, où la maîtresse les attendait.""",
    "rus": """Старый рыбак чинил свои сети на берегу,
        пока дети бежали в школу через деревню.
        Вечером поднялся сильный ветер, и все
        лодки вернулись домой раньше обычного.""",
    "heb": """הדייג הזקן תיקן את הרשתות שלו על החוף
        בזמן שהילדים רצו אל בית הספר בכפר
        בערב התחילה רוח חזקה מאוד מן הים
        וכל הסירות חזרו הביתה מוקדם מהרגיל""",
    "chi_sim": """老渔夫坐在海边修补他的渔网，孩子们
        穿过村庄跑向学校。傍晚刮起了大风，
        所有的船都比平时更早回到港口。这个
        消息传开以后，大家都觉得非常高兴。""",
}
SIZE = 28


def lines_of(name):
    return [line.strip() for line in TEXTS[name].splitlines()]


def needs(*names):
    return pytest.mark.skipif(not set(names) <= (installed_languages() or set()), reason=f"tesseract lacks {names}")


def font_for(text, size=SIZE):
    name = "wqy-zenhei.ttc" if max(text) > "\u3000" else "DejaVuSans.ttf" if "ה" in text else "DejaVuSerif.ttf"
    try:
        return ImageFont.truetype(name, size, layout_engine=ImageFont.Layout.BASIC)
    except OSError:
        pytest.skip(f"the font {name} is not installed")


def page_of(*names):
    lines = [(name, line) for name in names for line in lines_of(name)]
    image = Image.new("L", (760, 120 + 44 * len(lines)), 255)
    fonts = {name: font_for(TEXTS[name]) for name in names}
    for number, (name, line) in enumerate(lines):
        place, seen, anchor = (
            ((700, 60 + 44 * number), line[::-1], "ra") if name == "heb" else ((50, 60 + 44 * number), line, "la")
        )
        ImageDraw.Draw(image).text(place, seen, 0, fonts[name], anchor)
    return np.asarray(image)


def made(tmp_path, pages, **keywords):
    keywords = {"as_scanned": True, "dpi": 200, "jobs": 1, "force": True} | keywords
    result = encode(save_scans(tmp_path / "scans", pages), tmp_path / "book.ebk", **keywords)
    return Book.open(result.path), result.notes
