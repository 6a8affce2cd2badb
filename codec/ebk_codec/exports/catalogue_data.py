"""A book's name and Dublin Core fields, as exports show them."""

from collections.abc import Mapping
from html import escape
from pathlib import Path

from ebk_codec.container.dublin_core import FIELDS
from ebk_codec.exports.characters import inert
from ebk_codec.exports.job import Job
from ebk_codec.exports.languages import language_tag


def title_of(metadata: Mapping[str, str], file: Path) -> str:
    """A book with no title goes by its file's name."""
    return inert(metadata.get("title", "")) or inert(file.stem)


def exported_title(job: Job) -> str:
    """A book that was opened from no path has only the export's name."""
    return title_of(job.book.summary.metadata, job.book.source.path or job.path)


def fields_in(metadata: Mapping[str, str]) -> dict[str, str]:
    return {key: value for key in FIELDS if (value := inert(metadata.get(key, "")))}


def meta_elements(metadata: Mapping[str, str], title: str) -> list[str]:
    """For the head of HTML or XHTML, where reference managers and search engines look."""
    author, fields = inert(metadata.get("author", "")), fields_in(metadata)
    core = {"title": title, "creator": author, "language": language_tag(metadata.get("language", "")), **fields}
    named = {"author": author, "description": fields.get("description"), **{f"DC.{key}": core[key] for key in core}}
    return [f'<meta name="{name}" content="{escape(value)}"/>' for name, value in named.items() if value]
