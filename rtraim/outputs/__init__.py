"""Reports as text, and the places that the text goes to."""
