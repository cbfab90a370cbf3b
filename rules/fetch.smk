rule fetch:
    """One raw file into the store: a copy of the user's own, or the download that the lock names."""
    input:
        pipeline.original,
    output:
        pipeline.file_not_yet_stored(),
    log:
        ".dalyflow/logs/fetch-{sha256}.log",
    localrule: True
    run:
        pipeline.fetch(wildcards.sha256, log[0])
