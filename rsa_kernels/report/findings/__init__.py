"""What a study found: its errors, where they matter, and where each shortcut is safe."""
