"""A synthetic sky written as real UBX, and faults to add to it or to a recording."""
