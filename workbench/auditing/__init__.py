"""Tests each weight of an evaluation against the data."""
