rule build_model:
    output:
        pipeline.path("models", "{model}.built"),
    log:
        pipeline.path("logs", "models", "{model}.log"),
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: pipeline.need(wildcards.model, "megabytes", attempt),
        runtime=lambda wildcards, attempt: pipeline.need(wildcards.model, "minutes", attempt),
    params:
        command=lambda wildcards, output: pipeline.command("build_model"),
    shell:
        "exec {params.command:q} {log:q} {wildcards.model}"
