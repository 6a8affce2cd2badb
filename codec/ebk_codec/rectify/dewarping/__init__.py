"""Curved and slanting pages to flat ones."""
