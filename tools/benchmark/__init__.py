"""Speed and memory, with the peers side by side."""
