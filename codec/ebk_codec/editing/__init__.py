"""Changing a finished book: its pages moved, turned, added and coded again, and the rest copied as it is."""
