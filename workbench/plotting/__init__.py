"""Figures: each is a table of plotted numbers, drawn in one shared style."""
