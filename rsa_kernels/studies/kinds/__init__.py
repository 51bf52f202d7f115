"""One module for each kind of study, and nothing else."""
