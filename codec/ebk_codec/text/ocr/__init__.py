"""Recognises the words of a page."""
