"""Weighted least squares, and a recipe per model."""
