"""What runs in the user's interpreter. It needs Python 3.8 and its standard library, and nothing else."""
