rule record_plan:
    output:
        plan=RUN.path("{study}/plans/{key}.json"),
    log:
        RUN.path("logs/{study}/plan.{key}.log"),
    priority: 3
    localrule: True
    conda:
        ENVIRONMENT
    params:
        request=RUN.study_source,
    message:
        "Recording the plan of {wildcards.study}"
    shell:
        "job record_plan {params.request:q} {output.plan:q} >{log:q}"


rule aggregate_shards:
    input:
        plan=RUN.plan_file,
        shards=RUN.shards,
        truths=RUN.truths,
    output:
        replicates=RUN.path("{study}/replicates.parquet"),
        provenance=RUN.path("{study}/provenance.json"),
        csv=[
            report(
                RUN.path("{study}/tables", f"{name}.csv"), category="{study}", subcategory="Tables"
            )
            for name in TABLES
        ],
        latex=[RUN.path("{study}/tables", f"{name}.tex") for name in TABLES],
    log:
        RUN.path("logs/{study}/aggregate.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.aggregate_mb,
        runtime=RUN.aggregate_minutes,
    params:
        code=code_stamp("summary"),
    message:
        "Checking and aggregating the shards of {wildcards.study}"
    shell:
        "job aggregate_shards {input.plan:q} >{log:q}"


rule audit_cox:
    input:
        plan=RUN.plan_file,
        shards=RUN.audited_shards,
    output:
        audit=RUN.path("{study}/audit.csv"),
    log:
        RUN.path("logs/{study}/audit.log"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "Refitting a sample of {wildcards.study} with lifelines"
    shell:
        "job audit_cox {input.plan:q} >{log:q}"
