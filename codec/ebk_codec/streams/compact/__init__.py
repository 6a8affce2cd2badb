"""The coder of the compact profile, and its glyph dictionary."""
