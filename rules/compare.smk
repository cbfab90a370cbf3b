rule compare:
    """Several studies under one method, and why they differ."""
    input:
        pipeline.compared,
    output:
        pipeline.outputs(
            "compare",
            "report.html",
        ),
    log:
        ".dalyflow/logs/{study}/compare-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("compare"),
        runtime=pipeline.minutes("compare"),
    run:
        pipeline.step("compare", wildcards.study, log[0])
