"""Evidence of spoofing and jamming. It can take `safe` away, and earns no credit in the levels."""
