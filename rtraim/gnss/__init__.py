"""Time, frames, signals, orbits and the atmosphere: pure functions and plain records."""
