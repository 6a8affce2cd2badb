"""What a PDF holds: its pages as pdfium draws them, their text, and what qpdf finds in it."""
