"""The clauses of PDF/A-2b (ISO 19005-2) that bear on what we write. docs/export.md lists them."""

import io
import re
import struct
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pikepdf
import pytest
from PIL import ImageCms

from ebk_codec import TocEntry, export
from tests import books
from tests.exported import AWKWARD, ESCAPE, exported, page_of, set_words

GOLDEN = Path(__file__).parents[2] / "golden" / "v1"
OPERATORS = {
    *[
        "q",
        "Q",
        "cm",
        "Do",
        "gs",
        "g",
        "G",
        "rg",
        "RG",
        "re",
        "f",
        "w",
        "m",
        "l",
        "S",
        "BT",
        "ET",
        "Tf",
        "Tr",
        "Tm",
        "Td",
        "Tz",
        "Tj",
        "TJ",
    ]
}
FORBIDDEN_KEYS = {
    *[
        "/Encrypt",
        "/FFilter",
        "/FDecodeParms",
        "/Alternates",
        "/OPI",
        "/Interpolate",
        "/TR",
        "/TR2",
        "/HTP",
        "/HT",
        "/CIDSet",
    ],
    *["/AA", "/A", "/OpenAction", "/JavaScript", "/EmbeddedFiles", "/AcroForm", "/OCProperties", "/Requirements"],
}
PRINTED = 4


@pytest.fixture(scope="module", params=["standard", "compact", "lossless", "entries", "awkward"])
def path(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param != "awkward":
        export(GOLDEN / f"{request.param}.ebk", folder / "book.pdf")
        return folder / "book.pdf"
    title = " ".join([*AWKWARD, ESCAPE, "\U00020000" * 9000])
    pages = [page_of(set_words([*AWKWARD, ESCAPE])), (replace(books.blank_page((33000, 400)), dpi=100), ())]
    toc = (TocEntry(title, 1, 1, 0, (10, 10, 90, 40)),)
    return exported(folder, pages, metadata={"title": title, "author": title, "language": "eng"}, toc=toc)


@pytest.fixture
def pdf(path):
    with pikepdf.open(path) as pdf:
        yield pdf


def within(value):
    """An object, and the direct objects in it."""
    yield value
    is_map = isinstance(value, pikepdf.Dictionary | pikepdf.Stream)
    for item in (item for _, item in value.items()) if is_map else value if isinstance(value, pikepdf.Array) else ():
        if not getattr(item, "is_indirect", False):
            yield from within(item)


def everything(pdf):
    return [value for top in (pdf.trailer, *pdf.objects) for value in within(top)]


def dictionaries(pdf, key=None, name=None):
    found = [value for value in everything(pdf) if isinstance(value, pikepdf.Dictionary | pikepdf.Stream)]
    return [each for each in found if key is None or each.get(key) == name]


def test_the_file_structure(path, pdf):
    data = path.read_bytes()
    assert re.match(rb"%PDF-1\.[0-7]\n%[\x80-\xff]{4}", data) and data.endswith(b"%%EOF\n")
    assert len(pdf.trailer.ID) == 2 and not pdf.is_encrypted
    streams = re.findall(
        rb"(?s)\n\d+ 0 obj\n<<(?:(?!endobj).)*?/Length (\d+)[^\n]*>>\nstream\n(.*?)\nendstream\n", data
    )
    assert len(streams) == data.count(b"\nendstream\n") > 2
    assert all(int(length) == len(body) for length, body in streams)


def test_nothing_forbidden_is_used(pdf):
    for each in dictionaries(pdf):
        assert not FORBIDDEN_KEYS & set(each.keys())
        if isinstance(each, pikepdf.Stream):
            assert "/F" not in each and each.get("/Filter") in (None, "/FlateDecode", "/DCTDecode", "/JBIG2Decode")
    for page in pdf.pages:
        instructions = pikepdf.parse_content_stream(page)
        assert {str(instruction.operator) for instruction in instructions} <= OPERATORS
        named = {str(name) for kind in page.Resources.values() for name in kind.keys()}  # noqa: SIM118
        assert {str(x) for each in instructions for x in each.operands if isinstance(x, pikepdf.Name)} <= named


def test_the_limits(pdf):
    for value in everything(pdf):
        if isinstance(value, pikepdf.String):
            assert len(bytes(value)) <= 32_767
        elif isinstance(value, int | Decimal):
            assert abs(value) < 2**31
    assert all(3 <= side <= 14_400 for page in pdf.pages for side in list(page.MediaBox)[2:])


def test_colours_are_those_of_one_srgb_output_intent(pdf):
    [intent] = pdf.Root.OutputIntents
    data = intent.DestOutputProfile.read_bytes()
    assert (intent.S, intent.DestOutputProfile.N) == ("/GTS_PDFA1", 3)
    assert (data[8:10], data[12:20]) == (b"\4\x20", b"mntrRGB ")
    assert "sRGB" in ImageCms.getProfileDescription(ImageCms.ImageCmsProfile(io.BytesIO(data)))
    for image in dictionaries(pdf, "/Subtype", "/Image"):
        space = image.get("/ColorSpace")
        assert (space[1] if isinstance(space, pikepdf.Array) else space) in ("/DeviceRGB", "/DeviceGray", None)
        assert image.BitsPerComponent in ((1, 2, 4, 8) if space is not None else (1,))


def test_the_font_is_embedded_and_agrees_with_its_dictionary(pdf):
    for font in dictionaries(pdf, "/Subtype", "/CIDFontType2"):
        program = font.FontDescriptor.FontFile2.read_bytes()
        (metrics,) = struct.unpack_from(">I", program, program.index(b"hmtx") + 8)
        assert struct.unpack_from(">H2xH", program, metrics) == (font.DW, font.DW)
        assert all(glyph == 1 for (glyph,) in struct.iter_unpack(">H", font.CIDToGIDMap.read_bytes()[2:]))
    for page in pdf.pages:
        for [text], _ in pikepdf.parse_content_stream(page, "Tj"):
            assert (0,) not in struct.iter_unpack(">H", bytes(text))
    assert len(dictionaries(pdf, "/Subtype", "/CIDFontType2")) == len(dictionaries(pdf, "/Subtype", "/Type0"))


def test_annotations_are_printed_links(pdf):
    assert all((link.Subtype, link.F) == ("/Link", PRINTED) for link in dictionaries(pdf, "/Type", "/Annot"))


def test_the_metadata_claims_it_and_matches_the_information_dictionary(pdf):
    packet = pdf.Root.Metadata.read_bytes()
    assert not re.match(rb"<\?xpacket[^>]*(bytes|encoding)=", packet)
    [description] = ElementTree.fromstring(packet).findall(".//{*}Description")
    properties = {child.tag.partition("}")[2]: "".join(child.itertext()) for child in description}
    assert (properties.pop("part"), properties.pop("conformance")) == ("2", "B")
    properties.pop("language", None)
    names = {"/Title": "title", "/Author": "creator", "/Producer": "Producer"}
    assert properties == {names[key]: str(value) for key, value in pdf.docinfo.items()}
    assert pdf.open_metadata().pdfa_status == "2B"


def test_a_page_too_small_for_it_makes_no_claim(tmp_path):
    path = exported(tmp_path, [(books.blank_page((8, 400)), ())])
    [note] = export(tmp_path / "book.ebk", path, force=True)
    with pikepdf.open(path) as pdf:
        assert "is not PDF/A" in note and not pdf.open_metadata().pdfa_status
