"""The store in an output folder, and planning what it lacks."""
