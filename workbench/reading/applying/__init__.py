"""Reads a grid of cells exactly as a layout says. Nothing here guesses, or knows what a word means."""
