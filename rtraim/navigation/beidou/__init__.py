"""BeiDou: D1, D2, B-CNAV1 and B-CNAV2, and their rules."""
