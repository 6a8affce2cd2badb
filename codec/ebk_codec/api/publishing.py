"""Making a static web site of books."""

import os
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import quote, urlsplit

from ebk_codec.container.shelf import books_in, no_books
from ebk_codec.errors import InputError, OptionError
from ebk_codec.exports.characters import inert
from ebk_codec.output import StrPath, make_folder
from ebk_codec.publishing.site import SITE_LEDGER, PublishResult, Site, locked


def publish(
    books: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    base_url: str | None = None,
    title: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> PublishResult:
    """Put these books, and those of these folders, into the site `output`, or bring it up to date.

    With `base_url`, the site's public address, it gets IIIF manifests. That and the `title` stay until they are given
    again; an empty one removes it. A book that cannot be published does not stop the rest: see `failures`.
    """
    base_url, site = base_url and _checked_url(base_url), Path(output)
    paths = list(map(Path, [books] if isinstance(books, str | os.PathLike) else books))
    found = {path: books_in(path) for path in paths if path.is_dir()}
    if missing := next((path for path in paths if not path.exists()), None):
        raise InputError(f"{missing} does not exist; check the name")
    files = {(each.parent.resolve(), each.name): each for path in paths for each in found.get(path, [path])}
    if not files and not (site / SITE_LEDGER).exists():
        raise no_books(paths[0]) if paths else InputError("no books were given; give .ebk files, or a folder of them")
    with locked(make_folder(site)):
        return Site(site, base_url, title and inert(title), cancel).update(list(files.values()), list(found), progress)


def _checked_url(text: str) -> str:
    remedy = "give the site's public address, such as https://example.org/library/"
    try:
        parts = urlsplit(text.strip())
        host, _ = parts.netloc.encode("idna").decode(), parts.port
    except ValueError:
        raise OptionError(f"base-url cannot be {text!r}; {remedy}") from None
    is_plain = not (parts.query or parts.fragment) and host == quote(host, safe=":[]")
    if parts.scheme not in ("http", "https") or not parts.hostname or not is_plain:
        raise OptionError(f"base-url cannot be {text!r}; {remedy}")
    return f"{parts.scheme}://{host}{quote(parts.path.removesuffix('/index.html').rstrip('/'), safe='/%')}/"
