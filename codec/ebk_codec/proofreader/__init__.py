"""Compares a drawn page with its scan. It takes nothing from the analysis, so as not to share its blind spots."""
