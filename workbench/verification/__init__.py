"""Recomputes the numbers that the papers print. Each function takes a claim's `at` column and its arguments."""
