"""Galileo: I/NAV and F/NAV, and their rules."""
