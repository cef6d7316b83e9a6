"""Models and other programs, ranked against the measurements."""
