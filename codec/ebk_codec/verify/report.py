"""The report of a proofreading, as one HTML file with no script: the worst places first, then the pages that passed."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from html import escape

from ebk_codec.scans.problems import printable
from ebk_codec.verify.pictures import Pair
from ebk_codec.verify.proof import NOT_ITS_SCAN, Audited, UnusedScan

MOST_PLACES = 500
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; color: #1c2026 }
h1, figcaption, li { overflow-wrap: anywhere }
figure { margin: 0 0 1.6rem }
figcaption { margin-bottom: .3rem }
img { max-width: 49%; border: 1px solid #c5cad3; box-sizing: border-box; vertical-align: top }
.pages { display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 0 1rem }
"""


def report_html(title: str, pages: Sequence[Audited], unused: Sequence[UnusedScan]) -> bytes:
    return "\n".join(_lines(title, pages, unused)).encode("utf-8", "replace")


def _lines(title: str, pages: Sequence[Audited], unused: Sequence[UnusedScan]) -> Iterator[str]:
    passed = [page for page in pages if not page.differences]
    yield '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>Proof of {_text(title)}</title>\n<style>{_STYLE}</style>"
    yield f"<h1>Proof of <bdi>{_text(title)}</bdi></h1>"
    yield f"<p>{len(passed):,} of {len(pages):,} pages passed. Each scan is on the left, and its page on the right."
    yield "What was erased on purpose, or lies beyond the page's edge, is grey.</p>"
    if uncompared := [page for page in pages if not page.compared]:
        yield "<h2>Pages that could not be compared</h2>\n<ul>"
        yield from (f"<li>Page {page.page + 1}: {_text(page.differences[0].reason)}</li>" for page in uncompared)
        yield "</ul>"
    if unused:
        yield "<h2>Scans that have no page</h2>\n<ul>"
        yield from (
            f"<li><bdi>{_text(each.scan)}</bdi>{': taken out by an edit' * each.deleted}</li>" for each in unused
        )
        yield "</ul>"
    if places := sorted((place for page in pages for place in page.places), key=lambda place: -place.weight):
        yield "<h2>Places that differ, the worst first</h2>"
        for place in places[:MOST_PLACES]:
            yield _figure(f"{_named(pages[place.page])}: {place.reason}", place.pair)
    differing = [page for page in pages if page.compared and page.differences]
    for heading, chosen in (("Pages that differ", differing), ("Pages that passed", passed)):
        if chosen:
            yield f'<h2>{heading}</h2>\n<div class="pages">'
            yield from (_figure(_named(page) + _verdict(page), page.overview) for page in chosen if page.overview)
            yield "</div>"
    yield "</html>\n"


def _named(page: Audited) -> str:
    return f"Page {page.page + 1}, <bdi>{_text(page.scan)}</bdi>"


def _verdict(page: Audited) -> str:
    if any(difference.reason == NOT_ITS_SCAN for difference in page.differences):
        return f": {NOT_ITS_SCAN}"
    count = len(page.differences)
    return f": {count} place{'s' * (count > 1)}" if count else ""


def _figure(caption: str, pair: Pair) -> str:
    images = " ".join(
        f'<img alt="{alt}" loading="lazy" src="data:image/jpeg;base64,{b64encode(data).decode()}">'
        for alt, data in (("Scan", pair.scan), ("Page", pair.page))
    )
    return f"<figure><figcaption>{caption}</figcaption>{images}</figure>"


def _text(text: str) -> str:
    return escape(printable(text))
