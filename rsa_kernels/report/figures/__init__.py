"""Figures: first as plain data, and then drawn if that has changed."""
