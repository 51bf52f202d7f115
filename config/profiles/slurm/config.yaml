# Needs `pip install ".[slurm]"`. Copy this folder to set an account or a partition: see docs/clusters.md.
executor: slurm
jobs: 100
retries: 2 # each doubles a job's memory and run time
latency-wait: 60
scheduler: greedy
