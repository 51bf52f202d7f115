from rsa_kernels.pipeline.jobs import run_job
from rsa_kernels.pipeline.compute import compute_block

run_job(compute_block)
