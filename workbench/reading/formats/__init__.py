"""From a saved file to a grid of text cells."""
