"""Dublin Core fields, from every place that they come from to every export that has room for them."""

import shutil
import subprocess
import zipfile

import pikepdf
import pytest
from lxml import etree, html
from PIL import Image

from ebk_codec import Book, EbkError, OptionError, edit, encode, export
from ebk_codec.cli import main
from ebk_codec.container.dublin_core import FIELDS
from tests.books import write_full_book

META = {
    "date": "1920-05",
    "publisher": 'Smith & <Sons> "Ltd"',
    "identifier": "urn:x:1; 12345",
    "rights": "Public domain",
    "subject": "Botany; Flowers",
    "description": "A ]]> guide",
    "source": "Shelf 4",
}
MODS = """<mods xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink">
<titleInfo type="translated"><title>The Tides</title></titleInfo>
<titleInfo><nonSort>Die</nonSort><title>Gezeiten</title><subTitle>ein Versuch</subTitle></titleInfo>
<name><namePart type="given">Anna</namePart><namePart type="family">Müller</namePart>
  <namePart type="date">1750-1820</namePart><role><roleTerm>aut</roleTerm></role></name>
<name><displayForm>A printer</displayForm><role><roleTerm>prt</roleTerm></role></name>
<originInfo eventType="digitization"><publisher>The library</publisher><dateIssued>2011</dateIssued></originInfo>
<originInfo><publisher>Haude</publisher><dateIssued>[1784]</dateIssued><dateIssued keyDate="yes">1784</dateIssued>
</originInfo><language><languageTerm type="code">ger</languageTerm></language>
<identifier invalid="yes">old</identifier><identifier>urn:x:7</identifier>
<subject><topic>Tides</topic><geographic>North Sea</geographic></subject><subject><topic>Moon</topic></subject>
<abstract>On the
  tides.</abstract><accessCondition xlink:href="https://creativecommons.org/publicdomain/mark/1.0/"/>
<location><physicalLocation>Town library</physicalLocation><shelfLocator>Ab 12</shelfLocator></location>
<relatedItem><titleInfo><title>A series</title></titleInfo><identifier>series</identifier></relatedItem></mods>"""
METS = f"""<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">
<dmdSec ID="chapter"><mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>One</title></titleInfo></mods></dmdSec>
<dmdSec ID="book"><mdWrap><xmlData>{MODS}</xmlData></mdWrap></dmdSec>
<fileSec><fileGrp><file><FLocat xlink:href="scans/1.png"/></file></fileGrp></fileSec>
<structMap TYPE="LOGICAL"><div DMDID="book"><div DMDID="chapter"/></div></structMap></mets>"""
RECORDED = {
    "title": "Die Gezeiten: ein Versuch",
    "author": "Müller, Anna",
    "language": "deu",
    "date": "1784",
    "publisher": "Haude",
    "identifier": "urn:x:7",
    "rights": "https://creativecommons.org/publicdomain/mark/1.0/",
    "subject": "Tides -- North Sea; Moon",
    "description": "On the tides.",
    "source": "Town library, Ab 12",
}
QUICK = {"profile": "lossless", "ocr": False, "jobs": 1, "force": True}


@pytest.fixture
def scans(tmp_path):
    folder = tmp_path / "shelf" / "scans"
    folder.mkdir(parents=True)
    Image.new("L", (90, 120), 200).save(folder / "1.png")
    return folder


def data_of(path):
    with Book.open(path) as book:
        return {key: value for key, value in book.metadata.items() if key not in ("profile", "direction")}


def encoded(source, tmp_path, **keywords):
    return data_of(encode(source, tmp_path / "made.ebk", **QUICK, **keywords).path)


def test_flags_overrule_the_settings_and_those_the_record(scans, tmp_path):
    (scans / "mets.xml").write_text(METS)
    (scans / "book.toml").write_text('date = 1920\nsubject = ["Botany", "Flowers"]\nrights = "Ours"\nsource = ""')
    flags = ["--meta", "rights=a=b", "--meta", "Publisher=One", "--meta", "publisher=Two"]
    assert main(["encode", str(scans), "-o", str(tmp_path / "b.ebk"), "--no-ocr", "--profile=lossless", *flags]) == 0
    expected = RECORDED | {"date": "1920", "subject": "Botany; Flowers", "rights": "a=b", "publisher": "One; Two"}
    del expected["source"]
    assert data_of(tmp_path / "b.ebk") == expected


@pytest.mark.parametrize(("line", "date"), [("date = 1920-05-01", "1920-05-01"), ('[meta]\ndate = "1920?"', "1920?")])
def test_dates_in_the_settings(scans, tmp_path, line, date):
    (scans / "book.toml").write_text(line)
    assert encoded(scans, tmp_path) == {"date": date}


@pytest.mark.parametrize(
    ("line", "remedy"), [("year = 1", "mean date"), ("date = true", "text"), ("date = [[1]]", "text")]
)
def test_wrong_dates_in_the_settings(scans, tmp_path, line, remedy):
    (scans / "book.toml").write_text(line)
    with pytest.raises(EbkError, match=rf"book\.toml: .*{remedy}"):
        encoded(scans, tmp_path)


@pytest.mark.parametrize(
    ("name", "text"),
    [("scans/record.xml", MODS), ("scans_mods.xml", MODS), ("mets.xml", METS), ("scans/mets.xml", METS)],
)
def test_a_record_is_found(scans, tmp_path, name, text):
    (scans.parent / name).write_text(text, "utf-16" if "record" in name else "utf-8")
    assert encoded(scans, tmp_path) == RECORDED


def test_a_record_in_an_archive(scans, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(scans / "1.png", "a/1.png")
        archive.writestr("a/mets.xml", METS)
    assert encoded(tmp_path / "a.zip", tmp_path) == RECORDED


def test_another_books_record_is_not_taken_and_a_bad_one_is_named(scans, tmp_path):
    (scans.parent / "mets.xml").write_text(METS.replace("scans/1.png", "other/1.png"))
    (tmp_path / "secret").write_text("secret")
    entity = f'<!DOCTYPE mods [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    (scans / "a.xml").write_text(f"{entity}<mods><abstract>&e;</abstract></mods>")
    (scans / "b.xml").write_text(MODS[:300])
    result = encode(scans, tmp_path / "made.ebk", **QUICK)
    assert data_of(result.path).keys() <= {"description"} and "secret" not in str(data_of(result.path))
    assert any("b.xml was left out: it is malformed at line" in note for note in result.notes)


def test_editing(tmp_path, capsys):
    book = write_full_book(tmp_path / "b.ebk")
    edit(book, meta=META)
    assert main(["edit", str(book), "--meta", "date=", "--meta", "rights=CC0"]) == 0
    expected = {"title": "Tides & Ebbs", "author": "Anon", **META, "rights": "CC0"}
    del expected["date"]
    assert data_of(book) == expected
    for pair, remedy in (("creator=A", "--author"), ("data=1", "did you mean date"), ("date", "date=1920")):
        assert main(["edit", str(book), "--meta", pair]) == 2
        assert remedy in capsys.readouterr().err
    for meta in ({"profile": "lossless"}, {"date": 1920}, "date=1920"):
        with pytest.raises(OptionError):
            edit(book, meta=meta)


def test_every_export_carries_them_and_a_pdf_gives_them_back(tmp_path):
    book = write_full_book(tmp_path / "Wild flowers.ebk")
    edit(book, title="", meta=META)
    for suffix in ("html", "hocr"):
        export(book, tmp_path / f"b.{suffix}")
        page = html.parse(tmp_path / f"b.{suffix}")
        assert {key: page.xpath(f"//meta[@name='DC.{key}']/@content")[0] for key in FIELDS} == META
        assert page.findtext(".//title") == "Wild flowers"
    export(book, tmp_path / "alto", format="alto")
    identifiers = etree.parse(tmp_path / "alto" / "0001.xml").iter("{*}documentIdentifier")
    assert [each.text for each in identifiers] == ["urn:x:1", "12345"]
    export(book, tmp_path / "b.pdf")
    assert encoded(tmp_path / "b.pdf", tmp_path) == {"author": "Anon", **META}


def test_what_a_program_says_of_its_pdf_is_not_the_books(scans, tmp_path):
    Image.open(scans / "1.png").save(tmp_path / "a.pdf", title="T", subject="About it", keywords="a, b")
    with pikepdf.open(tmp_path / "a.pdf") as pdf:
        with pdf.open_metadata(update_docinfo=False) as xmp:
            xmp["dc:date"], xmp["dc:identifier"] = ["2021-03-04T10:00:00Z"], "uuid:1234"
        pdf.save(tmp_path / "b.pdf")
    assert encoded(tmp_path / "b.pdf", tmp_path) == {"title": "T", "description": "About it", "subject": "a, b"}


@pytest.mark.skipif(not shutil.which("djvused"), reason="needs DjVuLibre")
def test_a_djvu_files_own(tmp_path):
    Image.new("1", (90, 120), 1).save(tmp_path / "a.pbm")
    subprocess.run(["cjb2", tmp_path / "a.pbm", tmp_path / "a.djvu"], check=True)
    script = b'select 1; set-meta\nyear "1901"\npublisher "Stock"\n.\n'
    subprocess.run(["djvused", "-s", tmp_path / "a.djvu"], input=script, check=True)
    assert encoded(tmp_path / "a.djvu", tmp_path) == {"date": "1901", "publisher": "Stock"}


def test_a_second_batch_applies_what_changed_and_keeps_an_edit(scans, tmp_path):
    def batch(*flags):
        assert main(["batch", str(scans.parent), "-o", str(tmp_path), "--no-ocr", "--profile=lossless", *flags]) == 0
        return data_of(tmp_path / "scans.ebk")

    (scans / "mets.xml").write_text(METS)
    assert batch("--meta", "rights=CC0") == RECORDED | {"rights": "CC0"}
    edit(tmp_path / "scans.ebk", meta={"publisher": "Mine"})
    (scans / "mets.xml").write_text(METS.replace("Haude", "Spener").replace("urn:x:7", "urn:x:8"))
    (scans / "book.toml").write_text("date = 1785")
    assert batch() == RECORDED | {"rights": "CC0", "publisher": "Mine", "identifier": "urn:x:8", "date": "1785"}
