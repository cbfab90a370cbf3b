rule derive:
    """Deaths by age, and daily person-years."""
    input:
        tidy=pipeline.record_of("tidy"),
    output:
        record=".dalyflow/steps/{study}/derive-{key}/step.json",
        deaths=".dalyflow/steps/{study}/derive-{key}/deaths.parquet",
        person_years=".dalyflow/steps/{study}/derive-{key}/person_years.parquet",
        derived=".dalyflow/steps/{study}/derive-{key}/derived.parquet",
    log:
        ".dalyflow/logs/{study}/derive-{key}.log",
    threads: 1
    resources:
        mem_mb=pipeline.memory("derive"),
        runtime=pipeline.minutes("derive"),
    run:
        pipeline.step("derive", wildcards.study, log[0])
