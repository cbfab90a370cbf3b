# Plain `snakemake` does what `dalyflow run` does. To choose studies:
#   snakemake --config studies=belgium,my-study.yaml
from dalyflow.pipeline.workflow import Pipeline

pipeline = Pipeline.open(config, workflow.is_main_process)


wildcard_constraints:
    study=r"[\w.+-]+",
    key=r"[0-9a-f]{16}",


localrules:
    all,
    fetch,
    publish,
    index,


rule all:
    input:
        pipeline.targets(),


include: "rules/fetch.smk"
include: "rules/tidy.smk"
include: "rules/derive.smk"
include: "rules/estimate.smk"
include: "rules/report.smk"
include: "rules/compare.smk"
include: "rules/publish.smk"
