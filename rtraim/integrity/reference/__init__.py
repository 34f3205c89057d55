"""The integrity arithmetic in plain NumPy, to be read beside docs/algorithm.md.

The C kernel in firmware_models/kernel computes the same things faster, and is tested against this.
"""
