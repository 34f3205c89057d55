"""QZSS, which sends the messages of GPS with a few differences."""
