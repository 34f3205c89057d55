"""Checks the local error model against a recording with a truth. See docs/error-models.md."""
