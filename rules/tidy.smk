rule tidy:
    """Raw bytes, or bundled totals, to checked series."""
    output:
        record=".dalyflow/steps/{study}/tidy-{key}/step.json",
        series=".dalyflow/steps/{study}/tidy-{key}/series.parquet",
        coverage=".dalyflow/steps/{study}/tidy-{key}/coverage.parquet",
    log:
        ".dalyflow/logs/{study}/tidy-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("tidy"),
        runtime=pipeline.minutes("tidy"),
    run:
        pipeline.step("tidy", wildcards.study, log[0])
