"""`python -m tools.calibrate`, the name that `rtraim calibrate` had in 1.0."""

import sys

from rtraim.cli.main import main

if __name__ == "__main__":
    sys.argv.insert(1, "calibrate")
    main()
