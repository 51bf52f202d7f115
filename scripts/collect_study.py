from rsa_kernels.pipeline.jobs.collect import collect_study
from rsa_kernels.pipeline.jobs.task import run_job

run_job(collect_study)
