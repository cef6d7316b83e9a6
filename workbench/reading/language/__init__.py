"""What one header, cell or line of text says."""
