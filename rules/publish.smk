# Snakemake deletes a job's outputs before it starts, so no rule declares one in results/.
rule publish:
    """Replace the lock, and move a finished set of results into place."""
    input:
        finished=pipeline.finished,
    output:
        record=".dalyflow/steps/{study}/publish-{key}/step.json",
    log:
        ".dalyflow/logs/{study}/publish-{key}.log",
    run:
        pipeline.step("publish", wildcards.study, log[0])


rule index:
    """The page that links all reports, and the reproduction table."""
    input:
        published=pipeline.published,
    output:
        record=".dalyflow/steps/index/index-{key}/step.json",
    log:
        ".dalyflow/logs/index/index-{key}.log",
    run:
        pipeline.step("index", "index", log[0])
