"""Reports as bytes or text, with no word of where they go."""
