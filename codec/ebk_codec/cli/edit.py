"""`ebk edit`."""

from pathlib import Path

import click

from ebk_codec.api import editing
from ebk_codec.book import Book
from ebk_codec.cli.arguments import PATH, book_argument, force_option, quiet_option
from ebk_codec.cli.terminal import counted, say
from ebk_codec.errors import OptionError
from ebk_codec.output import atomic_output, check_output
from ebk_codec.text.outline_file import format_contents, format_labels, read_contents, read_labels

STANDARD_OUTPUT = Path("-")


@click.command()
@book_argument
@click.option("--title", metavar="T", help='Set the title; "" removes it.')
@click.option("--author", metavar="A", help='Set the author; "" removes it.')
@click.option("--contents", type=PATH, metavar="FILE", help="Replace the contents with those in this file.")
@click.option("--labels", type=PATH, metavar="FILE", help="Replace the page labels with those in this file.")
@click.option(
    "--write-contents", type=PATH, metavar="FILE", help="Write the contents to a file to edit; - prints them."
)
@click.option("--write-labels", type=PATH, metavar="FILE", help="Write the labels to a file to edit; - prints them.")
@force_option
@quiet_option
def edit(
    book_path: Path,
    title: str | None,
    author: str | None,
    contents: Path | None,
    labels: Path | None,
    write_contents: Path | None,
    write_labels: Path | None,
    force: bool,
    quiet: bool,
) -> None:
    """Change the title, author, contents or page labels of BOOK in place. No page is recoded.

    \b
      ebk edit book.ebk --write-contents contents.txt
      (correct contents.txt in any editor)
      ebk edit book.ebk --contents contents.txt
    """
    changes = any(value is not None for value in (title, author, contents, labels))
    outputs = [path for path in (write_contents, write_labels) if path is not None]
    if not changes and not outputs:
        raise OptionError("there is nothing to do; give --title, --author, --contents, --labels or a --write option")
    # A file may be written again in its own kind, but not over one of the other kind.
    for output, others in ((write_contents, (labels, write_labels)), (write_labels, (contents,))):
        if output and output != STANDARD_OUTPUT:
            _check_output(output, (book_path, *others), force)
    with Book.open(book_path) as book:
        new_labels = read_labels(labels, len(book)) if labels else book.labels
        toc = editing.with_printed_places(read_contents(contents, new_labels), book.toc) if contents else book.toc
    if changes:
        editing.edit(book_path, title=title, author=author, toc=toc, labels=new_labels if labels else None)
    report = [f"Set the {name}" for name, value in (("title", title), ("author", author)) if value is not None]
    if contents:
        linked = sum(entry.page is not None for entry in toc)
        report.append(f"Set the contents: {counted(len(toc), 'entry', 'entries')}, {linked:,} linked")
    if labels:
        report.append(f"Set the labels of {counted(sum(map(bool, new_labels)), 'page')}")
    for path, text in ((write_contents, format_contents(toc)), (write_labels, format_labels(new_labels))):
        if path == STANDARD_OUTPUT:
            say(text.rstrip("\n"))
        elif path is not None:
            with atomic_output(path, force=force) as file:
                file.write(text.encode())
            report.append(f"Wrote {path}")
    if not quiet and STANDARD_OUTPUT not in outputs:
        say("\n".join(report))


def _check_output(path: Path, others: tuple[Path | None, ...], force: bool) -> None:
    if any(other and other.resolve() == path.resolve() for other in others):
        raise OptionError(f"{path} is named for two purposes; give each file to write a name of its own")
    check_output(path, force=force)
