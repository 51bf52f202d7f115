"""Running a user's own function for the kind `custom`."""
