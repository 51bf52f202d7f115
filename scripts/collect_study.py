from rsa_kernels.pipeline.collect import collect_study
from rsa_kernels.pipeline.jobs import run_job

run_job(collect_study)
