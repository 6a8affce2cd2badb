"""Page frame detection: where on its scan a page lies."""
