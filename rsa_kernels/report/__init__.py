"""Findings, figures and the HTML report. Nothing here can change a stored number."""
