"""Rebuilds the book on a test's desk."""

from ebk_codec import Book, rebuild
from ebk_codec.damage.examination import verify_book


def rebuilt(desk, corrections=None, **keywords):
    """Gives the pages that were coded, and the notes."""
    with Book.open(desk / "b.ebk") as book:
        revision = rebuild(book, desk / "scans", corrections or {}, **keywords)
        revision.save(desk / "new.ebk")
    (desk / "new.ebk").replace(desk / "b.ebk")
    assert verify_book(desk / "b.ebk").problems == ()
    return list(revision.redrawn), list(revision.notes)
