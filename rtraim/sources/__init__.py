"""Where input comes from: files of many kinds, and serial ports."""
