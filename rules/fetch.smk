rule fetch:
    """Download a study's sources into the store. The record is the receipt."""
    output:
        record=".dalyflow/steps/{study}/fetch-{key}/step.json",
    log:
        ".dalyflow/logs/{study}/fetch-{key}.log",
    run:
        pipeline.step("fetch", wildcards.study, log[0])
