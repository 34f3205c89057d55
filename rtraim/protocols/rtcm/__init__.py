"""RTCM 3: multiple-signal messages (MSM) and ephemerides."""
