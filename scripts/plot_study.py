from rsa_kernels.pipeline.jobs.task import run_job
from rsa_kernels.report.study_page import plot_study

run_job(plot_study)
