"""Text that comes with the scans: in a PDF or DjVu file, or beside an image as ALTO, PAGE or hOCR."""
