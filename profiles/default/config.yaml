# Snakemake reads this on every run, since it lies beside the Snakefile.
# Work is named by its content and the store has its own lock, so Snakemake's guards would only get in the way.
rerun-triggers: mtime
rerun-incomplete: true
nolock: true
keep-going: true
