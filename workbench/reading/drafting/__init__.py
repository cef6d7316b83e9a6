"""Drafts a layout by guessing what a table means. It reads no value: `applying` does, from the draft."""
