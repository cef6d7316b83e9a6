"""Recomputes the numbers that the papers print.

Each such number or table is a claim in datasets/published/<paper>.toml, which names a function of the paper's module.
That function takes `at`, the first column of the printed table (empty if there is none), and the claim's arguments.
"""
