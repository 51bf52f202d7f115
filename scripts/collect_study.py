from rsa_kernels.pipeline.jobs import run_job
from rsa_kernels.pipeline.collect import collect_study

run_job(collect_study)
