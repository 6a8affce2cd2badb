"""The functions that programs call. Each loads what it needs on its first call."""
