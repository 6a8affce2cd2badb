"""A book as a web page, with the viewer in it."""
