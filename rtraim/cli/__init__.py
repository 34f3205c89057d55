"""The `rtraim` command: arguments in, library calls out."""
