rule plot_study:
    input:
        lambda wildcards: pipeline.product(wildcards.study, "data"),
    output:
        report(
            directory(pipeline.path("products", "{study}", "figures-{version}")),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
    log:
        pipeline.path("logs", "{study}", "figures-{version}.log"),
    localrule: True
    params:
        command=lambda wildcards, output: pipeline.command("plot_study"),
    shell:
        "exec {params.command:q} {log:q} {wildcards.study}"
