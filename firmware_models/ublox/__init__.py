"""An emulated u-blox receiver on a pseudo-terminal. It follows the protocol notes, not real firmware."""
