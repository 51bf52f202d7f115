"""Stated settings that have no effect, or not the one stated."""
