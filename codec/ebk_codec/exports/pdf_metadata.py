"""Title, author, language and reading direction. There is no date, so that a book always gives the same file."""

from collections.abc import Mapping
from html import escape

import pikepdf
from pikepdf import Dictionary, Name

from ebk_codec.exports.languages import language_tag
from ebk_codec.exports.pdf_navigation import fitted, text_string

PRODUCER = "ebk"

_PACKET = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:pdf="http://ns.adobe.com/pdf/1.3/"
 xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/">
{}
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>"""


def add_metadata(pdf: pikepdf.Pdf, metadata: Mapping[str, str], *, script_runs_leftwards: bool, archival: bool) -> None:
    """Some programs read only the information dictionary and others only XMP, so both are written."""
    properties = [f"<pdf:Producer>{PRODUCER}</pdf:Producer>"]
    if archival:
        properties.append("<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>")
    preferences = Dictionary()
    pdf.docinfo.Producer = PRODUCER
    if title := fitted(metadata.get("title", "")):
        pdf.docinfo.Title = text_string(title)
        preferences.DisplayDocTitle = True
        properties.append(_property("title", "Alt", title, ' xml:lang="x-default"'))
    if author := fitted(metadata.get("author", "")):
        pdf.docinfo.Author = text_string(author)
        properties.append(_property("creator", "Seq", author))
    if language := language_tag(metadata.get("language", "")):
        pdf.Root.Lang = language
        properties.append(_property("language", "Bag", language))
    # Pdfium takes this for the direction of the script, and would jumble the phrases of a Japanese book.
    if metadata.get("direction") == "rtl" and script_runs_leftwards:
        preferences.Direction = Name.R2L
    pdf.Root.ViewerPreferences = preferences
    packet = _PACKET.format("\n".join(properties)).encode()
    pdf.Root.Metadata = pdf.make_stream(packet, Type=Name.Metadata, Subtype=Name.XML)


def _property(name: str, container: str, value: str, attributes: str = "") -> str:
    item = f"<rdf:li{attributes}>{escape(value)}</rdf:li>"
    return f"<dc:{name}><rdf:{container}>{item}</rdf:{container}></dc:{name}>"
