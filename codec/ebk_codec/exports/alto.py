"""A book's words and layout as ALTO 4, a file for each page."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby, pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ebk_codec.container.dublin_core import values_of
from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.errors import EbkError
from ebk_codec.exports.characters import inert
from ebk_codec.exports.job import Job
from ebk_codec.exports.languages import language_tag
from ebk_codec.exports.on_scans import DescribedImage, described_images
from ebk_codec.exports.text_lines import TextLine, lines_of
from ebk_codec.geometry import Box, box_size, union
from ebk_codec.output import check_output, make_folder
from ebk_codec.text.scripts import is_broken, space_between_words
from ebk_codec.text.search import running_text

ROOT_ATTRIBUTES = {
    "xmlns": "http://www.loc.gov/standards/alto/ns-v4#",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": "http://www.loc.gov/standards/alto/ns-v4# http://www.loc.gov/standards/alto/v4/alto-4-4.xsd",
}


def write_alto(job: Job) -> None:
    with _all_or_none(job.path) as folder:
        for image in described_images(job)[1]:
            check_output(job.path / f"{image.stem}.xml", force=job.force)
            (folder / f"{image.stem}.xml").write_bytes(alto_of(image, job.book.summary.metadata))
        job.stop_if_cancelled()


def alto_of(image: DescribedImage, metadata: Mapping[str, str]) -> bytes:
    root = Element("alto", ROOT_ATTRIBUTES)
    _describe(root, inert(image.file), inert(metadata.get("identifier", "")))
    language = language_tag(metadata.get("language", ""))
    _lay_out(root, image.number + 1, image.record, image.words, image.label, language)
    if not image.has_size:
        for page in root.iter("Page"):
            del page.attrib["WIDTH"], page.attrib["HEIGHT"]
    indent(root, " ")
    return bytes(tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


@contextmanager
def _all_or_none(folder: Path) -> Iterator[Path]:
    """A place to write the files, from which they move into `folder` when the block ends without an error."""
    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        make_folder(folder)
        with tempfile.TemporaryDirectory(".part", ".", folder) as temporary:
            yield Path(temporary)
            for file in list(Path(temporary).iterdir()):
                file.replace(folder / file.name)
    except OSError as error:
        remedy = "free some space, or choose another place"
        raise EbkError(f"{folder} cannot be written: {error.strerror or error}; {remedy}") from error
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()


def _describe(root: Element, image: str, identifier: str) -> None:
    description = SubElement(root, "Description")
    SubElement(description, "MeasurementUnit").text = "pixel"
    source = SubElement(description, "sourceImageInformation")
    SubElement(source, "fileName").text = image
    for value in values_of(identifier):
        SubElement(source, "documentIdentifier").text = value
    software = SubElement(SubElement(description, "Processing", ID="export"), "processingSoftware")
    SubElement(software, "softwareName").text = "ebk"


def _lay_out(
    root: Element, number: int, record: PageRecord, words: Sequence[Word], label: str | None, language: str | None
) -> None:
    facts = {"WIDTH": str(record.size[0]), "HEIGHT": str(record.size[1]), "PHYSICAL_IMG_NR": str(number)}
    page = SubElement(SubElement(root, "Layout"), "Page", facts, ID=f"page_{number}")
    if label:
        page.set("PRINTED_IMG_NR", inert(label))
    space = _placed(page, "PrintSpace", f"space_{number}", (0, 0, *record.size))
    paragraphs = groupby(lines_of(words, record.texts), lambda line: line.words[0].paragraph)
    for place, (_, lines) in enumerate(paragraphs, 1):
        block = _add_paragraph(space, f"{number}_{place}", list(lines))
        if language:
            block.set("LANG", language)
    for place, figure in enumerate(record.figures, 1):
        _placed(space, "Illustration", f"picture_{number}_{place}", figure.box)


def _add_paragraph(space: Element, place: str, lines: Sequence[TextLine]) -> Element:
    block = _placed(space, "TextBlock", f"block_{place}", union(line.box for line in lines))
    strings = [_add_line(block, f"{place}_{number}", line) for number, line in enumerate(lines, 1)]
    for (upper, ending), (lower, beginning) in pairwise(zip(lines, strings, strict=True)):
        if is_broken(upper.words[-1].text) and "SUBS_TYPE" not in ending[-1].attrib:
            whole = running_text([upper.words[-1], lower.words[0]])
            ending[-1].attrib.update(SUBS_TYPE="HypPart1", SUBS_CONTENT=whole)
            beginning[0].attrib.update(SUBS_TYPE="HypPart2", SUBS_CONTENT=whole)
    return block


def _add_line(block: Element, place: str, line: TextLine) -> list[Element]:
    """Gives the elements of its words."""
    element = _placed(block, "TextLine", f"line_{place}", line.box)
    if line.leftwards:
        element.set("BASEDIRECTION", "rtl")
    elif line.course != "across":
        element.set("BASEDIRECTION", "ttb" if line.course == "down" else "btt")
    strings: list[Element] = []
    for number, word in enumerate(line.words):
        if number and space_between_words(line.words[number - 1], word):
            SubElement(element, "SP")
        strings.append(_placed(element, "String", f"word_{place}_{number + 1}", word.box))
        strings[-1].set("CONTENT", word.text)
        if word.confidence is not None:
            strings[-1].set("WC", f"{word.confidence:.2f}")
    return strings


def _placed(parent: Element, tag: str, id: str, box: Box) -> Element:
    measures = zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), map(str, (*box[:2], *box_size(box))), strict=True)
    return SubElement(parent, tag, {"ID": id, **dict(measures)})
