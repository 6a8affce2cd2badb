"""A book's glyphs as JBIG2 symbols, against which its PDF codes each letter exactly."""
