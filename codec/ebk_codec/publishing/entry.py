"""What the catalogue, the search and the collection know of a published book, without opening it."""

import re
from dataclasses import dataclass
from urllib.parse import quote

from ebk_codec.container.dublin_core import values_of
from ebk_codec.publishing.ledger import digest

COVER = "cover.webp"


@dataclass(frozen=True)
class Entry:
    # The name of its folder.
    stem: str
    title: str
    author: str
    date: str
    subject: str
    # A BCP 47 tag, or empty.
    language: str
    pages: int
    words: int
    # Changes with its words and labels.
    text_digest: str

    @property
    def address(self) -> str:
        return quote(self.stem, errors="surrogateescape")

    @property
    def id(self) -> str:
        return digest(self.stem)[:10]

    @property
    def year(self) -> str:
        return found[0] if (found := re.search(r"(?<![0-9])[0-9]{3,4}(?![0-9])", self.date)) else ""

    @property
    def subjects(self) -> list[str]:
        return values_of(self.subject)
