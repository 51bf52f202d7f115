"""Readers of accelerogram files, recognised by their content."""
