rule compute_block:
    output:
        pipeline.path("{key}", "{block}.npz"),
    log:
        pipeline.path("logs", "{key}", "{block}.log"),
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: pipeline.need(wildcards.block, "megabytes", attempt),
        runtime=lambda wildcards, attempt: pipeline.need(wildcards.block, "minutes", attempt),
    params:
        command=lambda wildcards, output: pipeline.command("compute_block", wildcards.block),
    shell:
        # Snakemake itself limits BLAS and OpenMP to the job's threads.
        "NUMBA_NUM_THREADS={threads} exec {params.command:q} {log:q} {wildcards.block}"
