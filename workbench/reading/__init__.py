"""From anybody's file to the long table."""
