"""Readers of positions over time, one for each format. files/tracks.py chooses among them."""
