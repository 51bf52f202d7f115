rule collect_study:
    input:
        lambda wildcards: pipeline.new_blocks(wildcards.study),
    output:
        directory(pipeline.path("products", "{study}", "data-{version}")),
    log:
        pipeline.path("logs", "{study}", "data-{version}.log"),
    localrule: True
    params:
        command=lambda wildcards, output: pipeline.command("collect_study"),
    shell:
        "exec {params.command:q} {log:q} {wildcards.study}"


rule tabulate_study:
    input:
        lambda wildcards: pipeline.product(wildcards.study, "data"),
    output:
        report(
            directory(pipeline.path("products", "{study}", "tables-{version}")),
            patterns=["{name}.csv"],
            category="{study}",
            subcategory="Tables",
        ),
    log:
        pipeline.path("logs", "{study}", "tables-{version}.log"),
    localrule: True
    params:
        command=lambda wildcards, output: pipeline.command("tabulate_study"),
    shell:
        "exec {params.command:q} {log:q} {wildcards.study}"
