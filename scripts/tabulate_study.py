from rsa_kernels.pipeline.jobs import run_job
from rsa_kernels.pipeline.tables import tabulate_study

run_job(tabulate_study)
