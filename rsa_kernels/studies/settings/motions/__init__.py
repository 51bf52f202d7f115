"""Settings for `motion`."""
