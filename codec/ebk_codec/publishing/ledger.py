"""A folder of the site, with a ledger of the files that we wrote there. No other file is ever replaced or removed."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ebk_codec.errors import EbkError
from ebk_codec.output import atomic_output, blaming_output


class Ledger:
    """It is public with the rest of the site, so its `facts` must name nothing of this machine."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.parent
        self.facts: dict[str, Any] = {}
        # By name, the fingerprints that the file may have: the old and the new one while it is being replaced.
        self._files: dict[str, list[str]] = {}
        self._is_settled = False
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            stored = json.loads(path.read_bytes())
            files = {name: list(map(str, prints)) for name, prints in stored["files"].items() if _stays_inside(name)}
            self.facts, self._files, self._is_settled = dict(stored["facts"]), files, stored["settled"] is True

    def is_whole(self) -> bool:
        """By the files' sizes: reading a whole site would make every run slow."""
        with suppress(OSError, IndexError):
            sizes = ((self.folder / name).stat().st_size for name in self._files)
            pairs = zip(sizes, self._files.values(), strict=True)
            return self._is_settled and all(prints[0].startswith(f"{size}:") for size, prints in pairs)
        return False

    def check_free(self, name: str) -> None:
        path = self.folder / name
        between = [self.folder / parent for parent in Path(name).parents[:-1]]
        strange = next((each for each in between if os.path.lexists(each) and not _is_own_folder(each)), None)
        if strange or (os.path.lexists(path) and not self._is_ours(name)):
            raise in_the_way(strange or path)

    def install(self, staged: Path, facts: Mapping[str, Any]) -> None:
        """The files in `staged` take the place of ours. One that is as it was keeps its date."""
        with blaming_output(self.folder):
            paths = sorted(path for path in staged.rglob("*") if path.is_file())
            new = {path.relative_to(staged).as_posix(): [fingerprint(path)] for path in paths}
            changed = [name for name, prints in new.items() if self._present(name) not in prints]
            for name in changed:
                self.check_free(name)
            if changed or self._files.keys() - new.keys():
                self.folder.mkdir(parents=True, exist_ok=True)
                both = {name: self._files.get(name, []) + new.get(name, []) for name in self._files | new}
                self._save(both, facts, is_settled=False)
            for name in changed:
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (staged / name).replace(self.folder / name)
            for name in self._files.keys() - new.keys():
                self._remove(name)
            self._save(new, facts, is_settled=True)

    def note(self, facts: Mapping[str, Any]) -> None:
        self._save(self._files, facts, is_settled=self._is_settled)

    def remove(self) -> None:
        with blaming_output(self.folder):
            for name in self._files:
                self._remove(name)
            self.path.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()

    def _present(self, name: str) -> str | None:
        path = self.folder / name
        return fingerprint(path) if path.is_file() and not path.is_symlink() else None

    def _is_ours(self, name: str) -> bool:
        return self._present(name) in self._files.get(name, ())

    def _remove(self, name: str) -> None:
        if self._is_ours(name):
            (self.folder / name).unlink()
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (self.folder / parent).rmdir()

    def _save(self, files: dict[str, list[str]], facts: Mapping[str, Any], *, is_settled: bool) -> None:
        if (files, facts, is_settled) != (self._files, self.facts, self._is_settled):
            with atomic_output(self.path, force=True, sync=False) as file:
                file.write(json.dumps({"facts": facts, "settled": is_settled, "files": files}).encode())
            self._files, self.facts, self._is_settled = files, dict(facts), is_settled


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return f"{os.fstat(file.fileno()).st_size}:{hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:12]


def check_folder(path: Path) -> None:
    """A link would lead our files out of the site."""
    if os.path.lexists(path) and not _is_own_folder(path):
        raise in_the_way(path)


def in_the_way(path: Path) -> EbkError:
    return EbkError(f"{path} is not as `ebk publish` wrote it, and is left alone; move it away, or choose another site")


def _is_own_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _stays_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts
