from rsa_kernels.pipeline.jobs.tables import tabulate_study
from rsa_kernels.pipeline.jobs.task import run_job

run_job(tabulate_study)
