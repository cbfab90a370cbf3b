rule compare:
    """Several studies under one method, and why they differ."""
    input:
        studies=pipeline.compared,
    output:
        record=".dalyflow/steps/comparison/compare-{key}/step.json",
        page=".dalyflow/steps/comparison/compare-{key}/report.html",
    log:
        ".dalyflow/logs/comparison/compare-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("compare"),
        runtime=pipeline.minutes("compare"),
    run:
        pipeline.step("compare", "comparison", log[0])
