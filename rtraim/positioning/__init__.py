"""From raw measurements to a tested position: smoothing, signal pairs, error models, least squares."""
