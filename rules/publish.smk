# Snakemake deletes a job's outputs before it starts, so no rule declares one in results/.
rule publish:
    """Replace the lock, and move a finished set of results into place."""
    input:
        pipeline.finished,
    output:
        pipeline.outputs("publish"),
    log:
        ".dalyflow/logs/{study}/publish-{key}.log",
    localrule: True
    run:
        pipeline.step("publish", wildcards.study, log[0])


rule index:
    """The page that links all reports, and the reproduction table."""
    input:
        pipeline.published,
    output:
        pipeline.outputs("index"),
    log:
        ".dalyflow/logs/{study}/index-{key}.log",
    localrule: True
    run:
        pipeline.step("index", wildcards.study, log[0])
