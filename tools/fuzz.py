"""Coverage-guided fuzzing with atheris: python -m tools.fuzz TARGET [CORPUS_FOLDER] [-max_total_time=180]

The targets that read text get far only with sample files in the corpus folder.
"""

import sys
import warnings

import atheris


def main() -> None:
    with atheris.instrument_imports(include=["rtraim"]):
        from tools.fuzz_targets import TARGETS

    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are {', '.join(TARGETS)}.")
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup([sys.argv[0], "-timeout=10", *sys.argv[2:]], TARGETS[sys.argv[1]])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
