"""The mixed raster content (MRC) layers of a page. Only the encoder needs this."""
