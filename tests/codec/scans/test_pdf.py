import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.formats import pdf
from ebk_codec.scans.reading import read_scan
from tests.codec.scans.scan_files import (
    assert_close,
    bilevel_page,
    by_pillow,
    colour_page,
    encoded,
    grey_page,
    read_all,
    read_one,
    refusal,
    written,
)

# At 150 dpi, 144 x 216 points.
COLOUR, GREY, BILEVEL = colour_page(300, 450), grey_page(300, 450), bilevel_page(300, 450)
NOISE = np.random.default_rng(0).integers(0, 256, (450, 300, 3), np.uint8)
FULL = "q 144 0 0 216 0 0 cm /A Do Q "


class Document:
    def __init__(self, path):
        self.path = path
        self.pdf = pikepdf.new()

    def image(self, pixels, *, bits=8, data=None, coding="FlateDecode", **keys):
        data = data or zlib.compress((np.packbits(pixels > 0, axis=1) if bits == 1 else pixels).tobytes())
        if "ImageMask" not in keys:
            keys.setdefault("ColorSpace", Name.DeviceGray if pixels.ndim == 2 else Name.DeviceRGB)
        keys.update(Width=pixels.shape[1], Height=pixels.shape[0], BitsPerComponent=bits, Filter=Name("/" + coding))
        return self.pdf.make_stream(data, Type=Name.XObject, Subtype=Name.Image, **keys)

    def page(self, content, *, size=(144, 216), keys=None, **objects):
        page = self.pdf.add_blank_page(page_size=size)
        font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        page.Resources = Dictionary(XObject=Dictionary(**objects), Font=Dictionary(F=font))
        page.Contents = self.pdf.make_stream(content.encode())
        for key, value in (keys or {}).items():
            page[key] = value
        return self

    def save(self, **options):
        self.pdf.save(self.path, compress_streams=False, **options)
        return self.path


@pytest.fixture
def doc(tmp_path):
    return Document(tmp_path / "book.pdf")


@pytest.mark.parametrize(("page", "bits"), [(NOISE, 8), (NOISE[..., 0], 8), (BILEVEL, 1)])
@pytest.mark.parametrize("size", [(144, 216), (595.276, 892.913), (71.3, 106.9)])
def test_one_image_is_not_resampled(doc, page, bits, size):
    doc.page(f"{size[0]} 0 0 {size[1]} 0 0 cm /A Do", size=size, A=doc.image(page, bits=bits))
    scan = read_one(doc.save())
    assert_close(scan.pixels, page)
    assert scan.bilevel == (bits == 1)
    assert find_scans([doc.path])[0].dpi == pytest.approx(300 * 72 / size[0], abs=0.02)


PLACEMENTS = {
    "144 0 0 216 0 0": NOISE,
    "-144 0 0 216 144 0": NOISE[:, ::-1],
    "144 0 0 -216 0 216": NOISE[::-1],
    "0 144 -216 0 216 0": np.rot90(NOISE),
    "0 -144 216 0 0 144": np.rot90(NOISE, -1),
    "0 144 216 0 0 0": np.rot90(NOISE)[:, ::-1],
}


@pytest.mark.parametrize("matrix", PLACEMENTS)
@pytest.mark.parametrize("rotate", [0, 90, 180, 270, -90])
def test_turned_as_a_viewer_shows_it(doc, matrix, rotate):
    size = (216, 144) if matrix.startswith("0") else (144, 216)
    doc.page(f"{matrix} cm /A Do", size=size, keys={"/Rotate": rotate}, A=doc.image(NOISE))
    assert_close(read_one(doc.save()).pixels, np.rot90(PLACEMENTS[matrix], -rotate // 90))


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_crop_box(doc, rotate):
    doc.page(FULL, keys={"/CropBox": [12, 24, 120, 168], "/Rotate": rotate}, A=doc.image(NOISE))
    assert_close(read_one(doc.save()).pixels, np.rot90(NOISE[100:400, 25:250], -rotate // 90))


@pytest.mark.parametrize("matrix", ["144 0 0 216 20.3 30.7", "143.98 2.5 -3.75 215.97 20 30"], ids=["level", "tilted"])
def test_lone_image_comes_without_margins(doc, matrix):
    doc.page(f"{matrix} cm /A Do", size=(200, 300), A=doc.image(NOISE))
    assert_close(read_one(doc.save()).pixels, NOISE)


def test_image_inside_a_form(doc):
    resources = Dictionary(XObject=Dictionary(A=doc.image(NOISE)))
    form = doc.pdf.make_stream(
        b"36 0 0 54 0 0 cm /A Do",
        Subtype=Name.Form,
        BBox=[0, 0, 36, 54],
        Matrix=[2, 0, 0, 2, 5, 0],
        Resources=resources,
    )
    assert_close(read_one(doc.page("2 0 0 2 -10 0 cm /X Do", X=form).save()).pixels, NOISE)


def test_strips_join_exactly(doc):
    strips = {f"S{n}": doc.image(NOISE[15 * n : 15 * n + 15]) for n in range(30)}
    doc.page("".join(f"q 144 0 0 7.2 0 {208.8 - 7.2 * n:.2f} cm /S{n} Do Q " for n in range(30)), **strips)
    assert_close(read_one(doc.save()).pixels, NOISE)


WORDS = "BT /F 40 Tf {} Tr 5 100 Td (Words) Tj ET "


@pytest.mark.parametrize("content", [FULL + WORDS.format(3), WORDS.format(0) + FULL], ids=["invisible", "behind"])
@pytest.mark.parametrize("page", [COLOUR, GREY], ids=["colour", "grey"])
def test_ocr_text_is_not_drawn_and_the_jpeg_is_passed_on(doc, content, page):
    data = encoded(page, "JPEG")
    scan = read_one(doc.page(content, A=doc.image(page, data=data, coding="DCTDecode")).save())
    assert_close(scan.pixels, by_pillow(data))
    assert scan.jpeg == data


def test_inverted_jpeg_is_not_passed_on(doc):
    data = encoded(GREY, "JPEG")
    scan = read_one(doc.page(FULL, A=doc.image(GREY, data=data, coding="DCTDecode", Decode=[1, 0])).save())
    assert_close(scan.pixels, 255 - by_pillow(data))
    assert scan.jpeg is None


def test_stamp_is_kept_and_the_scan_stays_bilevel(doc):
    scan = read_one(doc.page(FULL + "BT /F 8 Tf 5 5 Td (No. 17) Tj ET", A=doc.image(BILEVEL, bits=1)).save())
    assert scan.bilevel
    assert_close(scan.pixels[:400], BILEVEL[:400])
    assert (scan.pixels[400:] < BILEVEL[400:]).sum() > 50


def test_annotation_is_drawn(doc):
    look = doc.pdf.make_stream(b"1 0 0 rg 0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
    stamp = Dictionary(Subtype=Name.Stamp, Rect=[0, 0, 24, 24], AP=Dictionary(N=look))
    pixels = read_one(doc.page(FULL, keys={"/Annots": [stamp]}, A=doc.image(GREY)).save()).pixels
    assert pixels[-10, 10].tolist() == [255, 0, 0]


def test_tiny_fine_logo_does_not_set_the_resolution(doc):
    doc.page(FULL + "9 0 0 13.5 0 0 cm /B Do", A=doc.image(NOISE), B=doc.image(COLOUR))
    assert_close(read_one(doc.save()).pixels[:400], NOISE[:400])


@pytest.mark.parametrize("how", ["stencil", "Mask", "SMask", "encrypted"])
def test_layered_scan_is_taken_at_its_masks_resolution(doc, how):
    paper, ink = np.full((45, 30, 3), (250, 240, 200), np.uint8), np.full((90, 60, 3), (255, 0, 0), np.uint8)
    stencil = doc.image(BILEVEL, bits=1, ImageMask=True)
    top = {"stencil": stencil, "Mask": doc.image(ink, Mask=stencil)}.get(how)
    if top is None:
        top = doc.image(ink, SMask=doc.image(255 - BILEVEL, bits=1))
    doc.page(FULL + "1 0 0 rg " + FULL.replace("/A", "/B"), A=doc.image(paper), B=top)
    path = doc.save(encryption=pikepdf.Encryption(owner="x") if how == "encrypted" else None)
    assert_close(read_one(path).pixels, np.where(BILEVEL[..., None] == 0, ink[0, 0], paper[0, 0]), 2)


def test_lone_stencil_is_bilevel(doc):
    assert_close(read_one(doc.page(FULL, A=doc.image(BILEVEL, bits=1, ImageMask=True)).save()).pixels, BILEVEL)


def test_fax_pixels_are_made_square(doc):
    doc.page(FULL, A=doc.image(BILEVEL[:225], bits=1))
    assert_close(read_one(doc.save()).pixels, BILEVEL[:225].repeat(2, axis=0))


def test_pages_without_an_image(doc):
    doc.page(FULL, A=doc.image(GREY)).page("").page("0 0 72 108 re f", keys={"/Rotate": 90})
    _, blank, drawing = read_all(doc.save())
    assert_close(blank.pixels, np.full_like(GREY, 255))
    assert drawing.pixels.shape == (600, 900)
    assert drawing.pixels[:299, :449].max() == 0
    assert drawing.pixels[301:].min() == drawing.pixels[:, 451:].min() == 255


def test_type_over_a_coarse_background_is_drawn_finely(doc):
    doc.page(FULL + WORDS.format(0), A=doc.image(GREY[::5, ::5] | 128))
    pixels = read_one(doc.save()).pixels
    assert pixels.shape == (900, 600)
    assert pixels.min() == 0


def test_huge_drawing_is_drawn_coarsely(doc):
    width, height = find_scans([doc.page("0 0 9 9 re f", size=(14000, 14000)).save()])[0].size
    assert 30e6 < width * height < 41e6


def test_threads_and_reopening(doc, monkeypatch):
    monkeypatch.setattr(pdf, "MAX_KEPT_BYTES", 50_000)
    pages = [grey_page(300, 450, seed) for seed in range(12)]
    for page in pages:
        doc.page(FULL, A=doc.image(page))
    with ThreadPoolExecutor(4) as pool:
        for scan, page in zip(pool.map(read_scan, find_scans([doc.save()]) * 2), pages * 2, strict=True):
            assert_close(scan.pixels, page)


def test_locked(doc):
    doc.page(FULL, A=doc.image(GREY)).save(encryption=pikepdf.Encryption(user="x", owner="y"))
    assert "book.pdf: the PDF is locked with a password" in refusal(doc.path)


@pytest.mark.parametrize("linearize", [False, True])
def test_cut_short(doc, linearize):
    data = doc.page(FULL, A=doc.image(GREY)).page(FULL, A=doc.image(BILEVEL)).save(linearize=linearize).read_bytes()
    assert "cut short" in refusal(written(doc.path, data[:-3000]))


def test_no_pages(doc):
    assert "no pages" in refusal(doc.save())


@pytest.mark.parametrize(("kind", "coding"), [("JPEG", "DCTDecode"), ("JPEG2000", "JPXDecode")])
def test_cut_image_is_found_early_and_spoils_one_page(doc, kind, coding):
    data = encoded(GREY, kind)
    for stream in (data, data[:-1000], data):
        doc.page(FULL, A=doc.image(GREY, data=stream, coding=coding))
    assert "book.pdf, page 2: " in refusal(doc.save())
    assert [source.problem is None for source in find_scans([doc.path], skip_bad=True)] == [True, False, True]


@pytest.mark.parametrize(
    ("data", "coding"),
    [(zlib.compress(GREY.tobytes())[:-3000], "FlateDecode"), (b"nonsense", "NoSuchDecode")],
    ids="ab",
)
def test_broken_image_is_not_a_blank_page(doc, data, coding):
    (source,) = find_scans([doc.page(FULL, A=doc.image(GREY, data=data, coding=coding)).save()])
    assert "book.pdf: the file is damaged" in refusal(source, read_scan)


def test_ten_gigapixels(doc):
    image = doc.image(GREY)
    image.Width = image.Height = 100_000
    assert "too large" in refusal(doc.page(FULL, A=image).save())


def test_user_unit(doc):
    doc.page(FULL, keys={"/UserUnit": 2}, A=doc.image(GREY)).page("0 0 9 9 re f", keys={"/UserUnit": 2})
    assert [(source.dpi, source.size) for source in find_scans([doc.save()])] == [(75, (300, 450)), (300, (1200, 1800))]


@pytest.mark.parametrize("rotate", [0, 90])
@pytest.mark.parametrize("has_appearance", [True, False])
def test_filled_in_fields_are_drawn(doc, rotate, has_appearance):
    fonts = Dictionary(Font=Dictionary(F=Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)))
    field = Dictionary(
        Subtype=Name.Widget, FT=Name.Tx, T="a", V="FILLED", DA="/F 12 Tf 0 g", Rect=[24, 24, 96, 42], F=4
    )
    if has_appearance:
        text = b"BT /F 12 Tf 2 4 Td (FILLED) Tj ET"
        field.AP = Dictionary(N=doc.pdf.make_stream(text, Subtype=Name.Form, BBox=[0, 0, 72, 18], Resources=fonts))
    field = doc.pdf.make_indirect(field)
    doc.pdf.Root.AcroForm = Dictionary(Fields=[field], DR=fonts, NeedAppearances=not has_appearance)
    keys = {"/Annots": [field], "/Rotate": rotate, "/CropBox": [12, 12, 144, 216]}
    pixels = np.rot90(read_one(doc.page(FULL, keys=keys, A=doc.image(GREY | 192)).save()).pixels, rotate // 90)
    assert_close(pixels[:350], (GREY | 192)[:350, 25:])
    assert (pixels[362:400, 25:175] < 100).sum() > 100


def test_strips_whose_places_are_rounded_leave_no_seam(doc):
    # At 300 dpi a strip is 27.12 points high, and its program wrote tenths.
    dark = np.random.default_rng(1).integers(0, 128, (11 * 113, 300), np.uint8)
    strips = {f"S{n}": doc.image(dark[113 * n : 113 * (n + 1)]) for n in range(11)}
    placed = (f"q 72 0 0 27.1 0 {round(27.12 * (10 - n), 1)} cm /S{n} Do Q " for n in range(11))
    pixels = read_one(doc.page("".join(placed), size=(72, 298.3), **strips).save()).pixels
    assert_close(pixels[:1240], dark[:1240])
