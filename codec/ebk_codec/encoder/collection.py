"""The books of a collection: one for each entry of a folder, with the settings that lie beside it."""

from dataclasses import dataclass, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ebk_codec.errors import InputError
from ebk_codec.options import Options
from ebk_codec.scans.formats.recognition import START_BYTES, has_scan_suffix, recognise
from ebk_codec.scans.listing import is_junk_folder, reading_order
from ebk_codec.scans.problems import BadScan
from ebk_codec.text.given.companions import has_transcript_suffix, is_text_folder_of
from ebk_codec.text_files import read_toml_file

SETTINGS_NAME = "book.toml"
_SWITCHES = ("deskew", "crop", "enhance", "ocr")
_FILES = ("zones", "password_file")
_TYPES: dict[str, tuple[type, ...]] = {
    **{field.name: (type(field.default),) for field in fields(Options)},
    **{f"no_{switch}": (bool,) for switch in _SWITCHES},
    **dict.fromkeys(("title", "author", *_FILES), (str,)),
    "dpi": (int,),
    "text_shades": (str, int),
}
_TYPE_NAMES = {bool: "true or false", int: "a whole number", str: "text in quotes"}


@dataclass(frozen=True)
class Member:
    scans: Path
    book: Path

    @property
    def settings_file(self) -> Path:
        return self.scans / SETTINGS_NAME if self.scans.is_dir() else self.scans.with_suffix(".toml")


def list_members(folder: Path, output: Path) -> list[Member]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give a folder that holds a folder, PDF or archive for each book")
    entries = [entry for entry in _in_order(folder) if entry.resolve() != output.resolve() and _may_be_a_book(entry)]
    entries = [entry for entry in entries if not _holds_only_text(entry, entries)]
    if not entries:
        raise InputError(f"{folder} holds no books; give a folder that holds a folder, PDF or archive for each book")
    # Folders have first claim to a name; "a.pdf" beside "a" becomes a.pdf.ebk. Case may not tell files apart.
    taken: set[str] = set()
    names = {}
    for entry in sorted(entries, key=lambda entry: not entry.is_dir()):
        name = entry.name if entry.is_dir() or entry.stem.casefold() in taken else entry.stem
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        names[entry] = name
    return [Member(entry, output / f"{names[entry]}.ebk") for entry in entries]


def _in_order(folder: Path) -> list[Path]:
    return sorted(folder.iterdir(), key=lambda entry: reading_order([entry.name]))


def _holds_only_text(entry: Path, entries: list[Path]) -> bool:
    """Such as "tides_alto" beside "tides"."""
    try:
        is_text = any(has_transcript_suffix(file.name) for file in entry.iterdir())
        is_text = is_text and not any(map(_may_be_a_book, entry.iterdir()))
    except OSError:
        return False
    return is_text and any(is_text_folder_of(entry, other) for other in entries)


def _may_be_a_book(entry: Path) -> bool:
    """Notes and system files are passed over. What should be a book and is not will be reported."""
    if entry.is_dir():
        return not is_junk_folder(entry.name)
    if entry.name.startswith(".") or entry.suffix.lower() == ".ebk":
        return False
    if has_scan_suffix(entry.name) or not entry.is_file():
        return has_scan_suffix(entry.name)
    try:
        with entry.open("rb") as file:
            return recognise(file.read(START_BYTES), entry.name, required=False) is not None
    except (OSError, BadScan):
        return True


def read_settings(path: Path) -> dict[str, Any]:
    """The keywords of `encode` that a book's settings file gives; none if there is no such file."""
    if not path.is_file():
        return {}
    table = read_toml_file(path)
    if isinstance(table.get("options"), dict):
        table |= table.pop("options")
    settings: dict[str, Any] = {}
    for written, value in table.items():
        key = written.lower().replace("-", "_")
        key = "lang" if key == "language" else key
        if key not in _TYPES:
            hint = next((f"did you mean {name}?" for name in get_close_matches(key, _TYPES, n=1)), "remove it")
            raise InputError(f"{path}: there is no setting {written!r}; {hint}")
        if type(value) not in _TYPES[key]:
            raise InputError(f"{path}: {written} cannot be {value!r}; give {_TYPE_NAMES[_TYPES[key][0]]}")
        if key.removeprefix("no_") in _SWITCHES:
            # Both spellings are set, so that either overrules the command line.
            on = value != key.startswith("no_")
            settings |= {key.removeprefix("no_"): on, f"no_{key.removeprefix('no_')}": not on}
        else:
            settings[key] = path.parent / value if key in _FILES else value
    return settings
