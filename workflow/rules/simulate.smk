# A job stores a shard for each method of each of its chunks, and how many those are depends on what
# was missing. So its declared output is a receipt, and the plan says what it stands for.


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
        text=RUN.plan_text,
        earlier=subpath(output.plan, parent=True),
    message:
        "Recording the plan of {wildcards.study}"
    shell:
        "find {params.earlier:q} -type f -delete; printf %s {params.text:q} >{output.plan:q} 2>{log:q}"


rule simulate_chunk:
    input:
        plan=rules.record_plan.output.plan,
    output:
        receipt=touch(RUN.path("{study}/plans/{key}.{step,simulate_chunk}.{number}.done")),
    log:
        RUN.path("logs/{study}/simulate/{key}.{step}.{number}.log"),
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=RUN.job_mb,
        runtime=RUN.job_minutes,
    params:
        work=RUN.work,
    message:
        "Simulating {wildcards.study}: {params.work}"
    shell:
        "job simulate_chunk {input.plan:q} {wildcards.number} {threads} >{log:q}"


rule find_truths:
    input:
        plan=rules.record_plan.output.plan,
    output:
        receipt=touch(RUN.path("{study}/plans/{key}.{step,find_truths}.{number}.done")),
    log:
        RUN.path("logs/{study}/truths/{key}.{step}.{number}.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.job_mb,
        runtime=RUN.job_minutes,
    params:
        work=RUN.work,
    message:
        "Finding true values for {wildcards.study}: {params.work}"
    shell:
        "job find_truths {input.plan:q} {wildcards.number} >{log:q}"
