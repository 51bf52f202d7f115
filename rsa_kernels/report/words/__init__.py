"""Saying it in an engineer's words and units."""
