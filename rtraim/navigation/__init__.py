"""Navigation messages, and the store that says which satellite may be used with which data."""
