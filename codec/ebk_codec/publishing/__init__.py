"""A shelf of books as a static web site."""
