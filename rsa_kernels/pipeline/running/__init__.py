"""Starting a run, and seeing it to its end."""
