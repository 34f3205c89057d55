"""Bytes or lines in, events out. No decoder does I/O."""
