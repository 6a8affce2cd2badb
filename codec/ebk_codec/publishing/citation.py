"""A book's reference, for people and for reference managers."""

from collections.abc import Mapping

from ebk_codec.container.dublin_core import values_of
from ebk_codec.publishing.entry import Entry


def reference(entry: Entry, fields: Mapping[str, str]) -> str:
    imprint = ", ".join(filter(None, (fields.get("publisher"), entry.date)))
    parts = filter(None, (entry.author, entry.title, imprint, fields.get("identifier")))
    return " ".join(part if part.endswith((".", "?", "!")) else f"{part}." for part in parts)


def ris(entry: Entry, fields: Mapping[str, str], address: str) -> str:
    """Each value is on one line already, so none can pass for a tag."""
    rows = [
        ("TY", "BOOK"),
        *(("AU", author) for author in values_of(entry.author)),
        ("TI", entry.title),
        ("PY", entry.year),
        ("PB", fields.get("publisher")),
        ("LA", entry.language),
        *(("KW", subject) for subject in entry.subjects),
        ("AB", fields.get("description")),
        ("AN", fields.get("identifier")),
        ("UR", address),
    ]
    return "".join(f"{tag}  - {value}\r\n" for tag, value in rows if value) + "ER  - \r\n"
