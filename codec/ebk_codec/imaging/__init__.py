"""Arrays, masks, connected components, boxes and polygons. Knows nothing of pages."""
