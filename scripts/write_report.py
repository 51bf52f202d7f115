from rsa_kernels.pipeline.jobs.task import run_job
from rsa_kernels.report.page import write_report

run_job(write_report)
