configfile: f"{workflow.basedir}/config/config.yaml"


include: "workflow/pipeline.smk"


rule all:
    input:
        rules.reports.input,
    message:
        "Everything is made"
