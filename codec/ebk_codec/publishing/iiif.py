"""IIIF Presentation 3: a manifest for each book with its static images and ALTO, and a collection of them."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, TypeAlias

from PIL import Image

from ebk_codec.book import Book
from ebk_codec.container.entries import TocEntry
from ebk_codec.exports.alto import alto_of
from ebk_codec.exports.catalogue_data import fields_in
from ebk_codec.exports.characters import inert
from ebk_codec.exports.job import Job
from ebk_codec.exports.on_scans import DescribedImage, described_images
from ebk_codec.publishing.entry import COVER, Entry
from ebk_codec.publishing.pictures import fitted
from ebk_codec.threads import ordered_map

Json: TypeAlias = dict[str, Any]

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
MANIFEST, COLLECTION = "manifest.json", "collection.json"
# With no image server, a viewer loads each picture whole.
IMAGE_ROOM, THUMBNAIL_ROOM = (4000, 4000), (200, 200)
JPEG_QUALITY = 80
# `rights` takes only these two vocabularies, and by their http addresses.
_RIGHTS = re.compile(r"https?://((?:creativecommons|rightsstatements)\.org/[\w./-]+)", re.ASCII)


def write_manifest(job: Job, entry: Entry, folder: Path, base_url: str) -> None:
    metadata, home = job.book.summary.metadata, f"{base_url}{entry.address}/"
    fields = fields_in(metadata)
    (folder / "pages").mkdir()
    canvases = list(ordered_map(partial(_canvas, Book(job.book), folder, home), described_images(job)[1]))
    shown = {"title": entry.title, "author": entry.author, **fields}
    manifest = {
        "@context": CONTEXT,
        **_reference(entry, base_url),
        "metadata": [_pair(name.capitalize(), value) for name, value in shown.items() if value],
        "viewingDirection": "right-to-left" if metadata.get("direction") == "rtl" else "left-to-right",
        "homepage": [_link(f"{home}index.html", "text/html", entry.title)],
        "rendering": [_link(f"{home}{entry.address}.pdf", "application/pdf", "PDF")],
        "partOf": [{"id": base_url + COLLECTION, "type": "Collection"}],
    }
    if "description" in fields:
        manifest["summary"] = _plain(_unmarked(fields["description"]))
    if "rights" in fields:
        manifest["requiredStatement"] = _pair("Rights", fields["rights"])
        if known := _RIGHTS.fullmatch(fields["rights"]):
            manifest["rights"] = f"http://{known[1]}"
    manifest["items"] = canvases
    if ranges := _ranges(job.book.toc(), home, [canvas["id"] for canvas in canvases]):
        manifest["structures"] = ranges
    _write(folder / MANIFEST, manifest)


def write_collection(entries: Iterable[Entry], title: str, folder: Path, base_url: str) -> None:
    own = {"@context": CONTEXT, "id": base_url + COLLECTION, "type": "Collection", "label": _plain(title)}
    home = _link(f"{base_url}index.html", "text/html", title)
    _write(folder / COLLECTION, own | {"homepage": [home], "items": [_reference(each, base_url) for each in entries]})


def _reference(entry: Entry, base_url: str) -> Json:
    home = f"{base_url}{entry.address}/"
    cover = {"id": home + COVER, "type": "Image", "format": "image/webp"}
    return {"id": home + MANIFEST, "type": "Manifest", "label": _plain(entry.title), "thumbnail": [cover]}


def _canvas(book: Book, folder: Path, home: str, image: DescribedImage) -> Json:
    """Its size is the page's, and so ALTO's, even where its picture is smaller."""
    page, name, position = book[image.number], f"pages/{image.stem}", image.number + 1

    def saved(picture: Image.Image, file: str) -> Json:
        picture.save(folder / file, quality=JPEG_QUALITY)
        size = {"width": picture.width, "height": picture.height}
        return {"id": home + file, "type": "Image", "format": "image/jpeg", **size}

    id, body = _part(home, "canvas", position), saved(fitted(page, IMAGE_ROOM), f"{name}.jpg")
    painting = {"id": _part(home, "image", position), "type": "Annotation", "motivation": "painting"}
    items = [painting | {"body": body, "target": id}]
    canvas = {
        "id": id,
        "type": "Canvas",
        "label": _plain(inert(image.label or "") or f"[{position}]"),
        "width": page.size[0],
        "height": page.size[1],
        "thumbnail": [saved(fitted(page, THUMBNAIL_ROOM), f"{name}-small.jpg")],
        "items": [{"id": _part(home, "page", position), "type": "AnnotationPage", "items": items}],
    }
    if image.words:
        (folder / f"{name}.xml").write_bytes(alto_of(replace(image, file=f"{image.stem}.jpg"), book.metadata))
        alto = _link(f"{home}{name}.xml", "application/xml+alto", "ALTO")
        canvas["seeAlso"] = [alto | {"type": "Dataset", "profile": "http://www.loc.gov/standards/alto/"}]
    return canvas


def _ranges(toc: Sequence[TocEntry], home: str, canvases: Sequence[str]) -> list[Json]:
    """An entry has its pages up to the next entry's, then its own entries. One with no page may still head others."""
    # From the last entry back, each with its level, so that an entry finds those below it finished.
    done: list[tuple[int, Json]] = []
    end = len(canvases)
    for position, entry in reversed(list(enumerate(toc, 1))):
        items: list[Json] = []
        if entry.page is not None:
            items = [{"id": id, "type": "Canvas"} for id in canvases[entry.page : max(end, entry.page + 1)]]
            end = entry.page
        while done and done[-1][0] > entry.level:
            items.append(done.pop()[1])
        if items:
            own = {"id": _part(home, "range", position), "type": "Range", "label": _plain(inert(entry.title))}
            done.append((entry.level, own | {"items": items}))
    return [each for _, each in reversed(done)]


def _part(home: str, kind: str, position: int) -> str:
    """A canvas's address may have no fragment. With a query, a static server still answers it, with the manifest."""
    return f"{home}{MANIFEST}?{kind}={position}"


def _link(address: str, format: str, label: str) -> Json:
    return {"id": address, "type": "Text", "format": format, "label": _plain(label)}


def _pair(label: str, value: str) -> Json:
    return {"label": {"en": [label]}, "value": _plain(_unmarked(value))}


def _plain(text: str) -> Json:
    return {"none": [text]}


def _unmarked(text: str) -> str:
    """Viewers take values and summaries for HTML, though not labels."""
    return f"<span>{escape(text)}</span>" if "<" in text else text


def _write(path: Path, value: Json) -> None:
    path.write_bytes(json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode())
