"""The u-blox binary protocol: framing, raw measurements, status and configuration."""
