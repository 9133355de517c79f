"""The published mathematics: arrays in, arrays out. docs/methods.md gives the sources."""
