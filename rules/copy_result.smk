rule copy_result:
    """For a user's own rule: a file that only some studies have, such as a plot or the draws."""
    input:
        record=pipeline.maker_of_file,
    output:
        pipeline.copy_of_file(),
    log:
        ".dalyflow/logs/{study}/copy-{key}/{file}.log",
    localrule: True
    run:
        pipeline.copy(input.record, wildcards.file, output[0], log[0])
