rule report:
    """Tables, plots and the page."""
    input:
        estimate=pipeline.record_of("estimate"),
    output:
        record=".dalyflow/steps/{study}/report-{key}/step.json",
        page=".dalyflow/steps/{study}/report-{key}/report.html",
        findings=".dalyflow/steps/{study}/report-{key}/findings.csv",
    log:
        ".dalyflow/logs/{study}/report-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("report"),
        runtime=pipeline.minutes("report"),
    run:
        pipeline.step("report", wildcards.study, log[0])
