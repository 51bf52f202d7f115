"""Reading a study file: its text, its points and their settings."""
