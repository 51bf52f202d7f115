from rsa_kernels.pipeline.jobs.build_model import build_model
from rsa_kernels.pipeline.jobs.task import run_job

run_job(build_model)
