"""What Snakemake's jobs do: computing, collecting and tabulating."""
