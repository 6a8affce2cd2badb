"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from ebk_codec import encode
from ebk_codec.cli.commands import ebk
from ebk_codec.cli.status import signals_caught
from tests.sample import write_book

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("spec/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    """Python blocks, and each `ebk` command of the shell blocks."""
    for language, code in FENCED.findall(page.read_text("utf-8")):
        if language == "python":
            yield language, code
        elif language == "sh":
            yield from ((language, line) for line in code.splitlines() if line.startswith("ebk "))


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """The files that the examples speak of."""
    folder = tmp_path_factory.mktemp("desk")
    write_book(folder / "scans", pages=6, dpi=120)
    encode(folder / "scans", folder / "book.ebk", jobs=1)
    shutil.copytree(folder / "scans", folder / "collection" / "almanac")
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=named)
def test_the_examples_run(page, desk, tmp_path, monkeypatch):
    shutil.copytree(desk, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, named(page), "exec"), names)
            continue
        _, *arguments = shlex.split(code, comments=True)
        if arguments[0] == "encode":
            Path(arguments[arguments.index("-o") + 1]).unlink(missing_ok=True)
        # An edit ignores SIGTERM from its last step on, and the processes of a later example would inherit that.
        with signals_caught():
            result = CliRunner().invoke(ebk, arguments)
        assert result.exit_code == 0, f"{code}\n{result.output}{result.exception}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_and_named_modules_exist(page):
    text = FENCED.sub("", page.read_text("utf-8"))
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    roots = ROOT, ROOT / "codec" / "ebk_codec", ROOT / "reader" / "ebk_reader", ROOT / "cext"
    broken += [name for name in re.findall(r"`([\w/]+/\w+\.py)`", text) if not any((r / name).exists() for r in roots)]
    assert not broken
