"""Scans to clean, straight, even pages."""
