rule write_report:
    default_target: True
    input:
        pipeline.products(),
    output:
        directory(pipeline.report()),
    log:
        pipeline.path("logs", "report", os.path.basename(pipeline.report()) + ".log"),
    localrule: True
    params:
        command=lambda wildcards, output: pipeline.command("write_report"),
    shell:
        "exec {params.command:q} {log:q}"
