"""Files as people save them: unpacking, text, tracks, almanacs, settings."""
