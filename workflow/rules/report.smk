rule write_report:
    input:
        tables=rules.aggregate_shards.output,
        audit=rules.audit_cox.output.audit,
    output:
        figures=report(
            directory(RUN.path("{study}/figures")),
            patterns=["{name}.png"],
            category="{study}",
            subcategory="Figures",
        ),
        page=report(RUN.path("{study}/report.html"), category="{study}", subcategory="Report"),
    log:
        RUN.path("logs/{study}/report.log"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: RUN.drawing_threads
    params:
        code=code_stamp("report"),
    message:
        "Drawing the figures and writing the report of {wildcards.study}"
    shell:
        "job write_report {output.page:q} {threads} >{log:q}"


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
