"""Work that needs no live receiver: levels from geometry, prediction, coverage and reports."""
