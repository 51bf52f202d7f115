from rsa_kernels.pipeline.compute import compute_block
from rsa_kernels.pipeline.jobs import run_job

run_job(compute_block)
