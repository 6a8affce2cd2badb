"""The decisions that need the whole book."""
