"""Settings, the pipeline that turns events into reports, the verdict and the report."""
