"""Known words, written as ALTO, PAGE and hOCR, and as the hidden text of a PDF."""

import zlib
from html import escape
from itertools import groupby

import pikepdf
from pikepdf import Dictionary, Name

from ebk_codec.geometry import union


def lines_of(words):
    """Each line's box and words."""
    lines = [list(line) for _, line in groupby(words, lambda word: word.line)]
    return [(union(word.box for word in line), line) for line in lines]


def alto(words, size, *, unit="pixel", scale=1.0, version=4, whole_lines=False):
    """`size` is in the file's units, or None."""

    def place(box):
        left, top, right, bottom = (edge * scale for edge in box)
        return f'HPOS="{left:.2f}" VPOS="{top:.2f}" WIDTH="{right - left:.2f}" HEIGHT="{bottom - top:.2f}"'

    def strings(box, line):
        parts = [(" ".join(w.text for w in line), box)] if whole_lines else [(w.text, w.box) for w in line]
        return "<SP/>".join(f'<String CONTENT="{escape(text)}" {place(box)}/>' for text, box in parts)

    namespace = f' xmlns="http://www.loc.gov/standards/alto/ns-v{version}#"' if version > 1 else ""
    lines = "\n".join(f"<TextLine {place(box)}>{strings(box, line)}</TextLine>" for box, line in lines_of(words))
    page = f' WIDTH="{size[0]}" HEIGHT="{size[1]}"' if size else ""
    measure = f"<MeasurementUnit>{unit}</MeasurementUnit>" if unit else ""
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<alto{namespace}><Description>{measure}</Description>\n'
        f"<Layout><Page{page}><PrintSpace><TextBlock>\n{lines}\n</TextBlock></PrintSpace></Page></Layout></alto>\n"
    )


def page_xml(words, size, *, year=2019, whole_lines=False):
    def coords(box):
        corners = [(box[0], box[1]), (box[2], box[1]), (box[2], box[3]), (box[0], box[3])]
        if year == 2010:
            return "<Coords>" + "".join(f'<Point x="{x}" y="{y}"/>' for x, y in corners) + "</Coords>"
        return '<Coords points="' + " ".join(f"{x},{y}" for x, y in corners) + '"/>'

    def text(spelling):
        return f"<TextEquiv><Unicode>{escape(spelling)}</Unicode></TextEquiv>"

    def inside(line):
        own = "" if whole_lines else "".join(f"<Word>{coords(w.box)}{text(w.text)}</Word>" for w in line)
        return own + text(" ".join(w.text for w in line))

    lines = "\n".join(f"<TextLine>{coords(box)}{inside(line)}</TextLine>" for box, line in lines_of(words))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/{year}-07-15">\n'
        f'<Page imageWidth="{size[0]}" imageHeight="{size[1]}"><TextRegion id="r">{coords((0, 0, *size))}\n'
        f"{lines}\n</TextRegion></Page></PcGts>\n"
    )


def hocr(words, size, *, whole_lines=False, classes=("ocr_line",), as_html=False):
    def title(box):
        return "title='bbox {} {} {} {}; x_wconf 90'".format(*box)

    def inside(line):
        spans = (f"<span class='ocrx_word' {title(w.box)}><em>{escape(w.text)}</em></span>" for w in line)
        return "&nbsp;".join(escape(w.text) for w in line) if whole_lines else " ".join(spans)

    lines = "\n".join(
        f"<span class='{classes[n % len(classes)]}' {title(box)}>{inside(line)}</span>{'<br>' * as_html}"
        for n, (box, line) in enumerate(lines_of(words))
    )
    head = "<html><head><meta charset=utf-8>" if as_html else '<html xmlns="http://www.w3.org/1999/xhtml"><head>'
    return (
        f"{head}</head><body>\n<div class='ocr_page' title='image \"a; b.png\"; bbox 0 0 {size[0]} {size[1]}'>"
        f"<p class='ocr_par'>\n{lines}\n</p></div></body></html>\n"
    )


def add_scanned_page(pdf, page, words, *, mode=3):
    """A grey sample page, with the words in Courier over their boxes."""
    unit, (width, height) = 72 / page.dpi, page.size
    text = [f"BT {mode} Tr"]
    for word in words:
        left, top, right, bottom = word.box
        stretch = (right - left) / (0.6 * len(word.text))
        text.append(f"/F 1 Tf {stretch} 0 0 {bottom - top} {left} {height - bottom + (bottom - top) / 5} Tm")
        text.append(f"<{(word.text + ' ').encode('cp1252').hex()}> Tj")
    image = pdf.make_stream(
        zlib.compress(page.pixels.tobytes(), 1),
        Subtype=Name.Image,
        Width=width,
        Height=height,
        BitsPerComponent=8,
        ColorSpace=Name.DeviceGray,
        Filter=Name.FlateDecode,
    )
    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Courier, Encoding=Name.WinAnsiEncoding)
    added = pdf.add_blank_page(page_size=(width * unit, height * unit))
    added.Resources = Dictionary(XObject=Dictionary(A=image), Font=Dictionary(F=font))
    drawing = f"{unit} 0 0 {unit} 0 0 cm q {width} 0 0 {height} 0 0 cm /A Do Q {' '.join(text)} ET"
    added.Contents = pdf.make_stream(drawing.encode())
    return added


def scanned_pdf(*pages):
    pdf = pikepdf.new()
    for page in pages:
        add_scanned_page(pdf, page, page.truth.words)
    return pdf
