rule draw_figures:
    input:
        tables=rules.aggregate_shards.output,
    output:
        figures=report(
            directory(RUN.path("{study}/figures")),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
    log:
        RUN.path("logs/{study}/figures.log"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_stamp("report"),
    message:
        "Drawing the figures of {wildcards.study}"
    shell:
        "job draw_figures {output.figures:q} >{log:q}"


rule write_report:
    input:
        figures=rules.draw_figures.output.figures,
        audit=rules.audit_cox.output.audit,
    output:
        page=report(RUN.path("{study}/report.html"), category="{study}", subcategory="Report"),
    log:
        RUN.path("logs/{study}/report.log"),
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "Writing the report of {wildcards.study}"
    shell:
        "job write_report {output.page:q} >{log:q}"


rule write_index:
    input:
        pages=RUN.pages(),
    output:
        page=RUN.path("index.html"),
    log:
        RUN.path("logs/index.log"),
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "Writing the start page"
    shell:
        "job write_index {output.page:q} >{log:q}"
