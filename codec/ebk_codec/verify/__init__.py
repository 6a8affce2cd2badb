"""Proofreads a finished book against its scans, and reports."""
