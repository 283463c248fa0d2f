# A file's name holds the fingerprint of what makes it, so a change asks for a new file.


rule simulate_chunk:
    output:
        shard=RUN.path("{study}/shards/{slug}/{start}-{stop}.{fingerprint}.parquet"),
    log:
        RUN.path("logs/{study}/simulate/{slug}.{start}-{stop}.{fingerprint}.log"),
    priority: 1  # so that the audit, which waits for shards, can run beside the true values
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=RUN.chunk_mb,
        runtime=RUN.chunk_minutes,
    params:
        task=RUN.task,
    message:
        "Simulating {wildcards.study}: {wildcards.slug}, {wildcards.start} to {wildcards.stop}"
    shell:
        "job simulate_chunk {params.task:q} {threads} {output.shard:q} >{log:q}"


rule find_truths:
    output:
        truths=RUN.path("{study}/truths/{key}.json"),
    log:
        RUN.path("logs/{study}/truths.{key}.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.truth_mb,
        runtime=RUN.truth_minutes,
    params:
        tasks=RUN.truth_tasks,
        patients=RUN.truth_patients,
    message:
        "Finding true values for {wildcards.study}"
    shell:
        "job find_truths {params.tasks:q} {params.patients} {output.truths:q} >{log:q}"
