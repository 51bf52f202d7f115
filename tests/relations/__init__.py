"""Drawn studies, checked against each other and against the second implementation in `reference`."""
