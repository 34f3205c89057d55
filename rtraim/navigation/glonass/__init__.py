"""GLONASS: the strings of its FDMA signals, their orbit, and their rules."""
