"""Benchmarks, audits and studies. Run them from the top of the repository, as python -m tools.NAME."""
