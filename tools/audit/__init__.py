"""Checks that the levels hold. It shares no code with the level solver."""
