rule write_report:
    input:
        pipeline.products(),
    output:
        directory(pipeline.path("products", "report", "report-{version}")),
    log:
        pipeline.path("logs", "report", "report-{version}.log"),
    localrule: True
    params:
        command=lambda wildcards: pipeline.command("write_report"),
    shell:
        "{params.command:q} {log:q}"
