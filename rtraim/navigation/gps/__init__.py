"""GPS: LNAV and CNAV, and the rules of the SPS Performance Standard."""
