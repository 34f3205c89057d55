"""From observations to the rows of a sky: smoothing, corrections and local error models."""
