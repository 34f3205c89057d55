"""The C kernel as a bare-metal image, on an emulated Cortex-M7 board."""
