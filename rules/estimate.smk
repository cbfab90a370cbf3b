rule estimate:
    """Life tables, weights, draws and rates."""
    input:
        tidy=pipeline.record_of("tidy"),
        derive=pipeline.record_of("derive"),
    output:
        record=".dalyflow/steps/{study}/estimate-{key}/step.json",
        burden=".dalyflow/steps/{study}/estimate-{key}/burden.parquet",
    log:
        ".dalyflow/logs/{study}/estimate-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("estimate"),
        runtime=pipeline.minutes("estimate"),
    run:
        pipeline.step("estimate", wildcards.study, log[0])
