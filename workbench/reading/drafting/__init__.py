"""What a whole table says."""
