# The workflow: build models, compute blocks of points, collect them, tabulate, plot and report.
#     snakemake --cores 2 [--configfile STUDY.yaml] [--config out=DIR]

from rsa_kernels.pipeline.running.snakefile import Pipeline

pipeline = Pipeline(workflow, config)


wildcard_constraints:
    key="[0-9a-f]{24}",
    block="[0-9a-f]{24}",
    model="[0-9a-f]{24}",
    version="[0-9a-f]{24}",
    study="[A-Za-z0-9_-]+",


rule all:
    input:
        pipeline.targets(),


onsuccess:
    pipeline.conclude()


# Each rule's `command` takes `output` so that Snakemake does not record it, for which it would load pandas.
include: "rules/models.smk"
include: "rules/compute.smk"
include: "rules/collect.smk"
include: "rules/plot.smk"
include: "rules/report.smk"
