"""Running beside a real receiver: the link, its set-up, and the rules about time."""
