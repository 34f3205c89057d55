"""Looking back at a run: the report page."""
