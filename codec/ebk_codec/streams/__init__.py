"""Pixels to coded streams and back, and nothing else."""
