from rsa_kernels.pipeline.jobs.compute import compute_block
from rsa_kernels.pipeline.jobs.task import run_job

run_job(compute_block)
