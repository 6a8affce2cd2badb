"""The numbers printed on the pages."""
