# Plain `snakemake` does what `dalyflow run` does. To choose studies:
#   snakemake --config studies=belgium,my-study.yaml
# To build on the results, include this file and use `pipeline.result`: see docs/snakemake.md.
from dalyflow.pipeline.workflow import Pipeline

pipeline = Pipeline.open(config, workflow.is_main_process)


rule:
    name:
        # A Snakefile that includes this one may have its own `all`.
        "all" if len(workflow.included_stack) == 1 else "dalyflow_all"
    localrule: True
    input:
        pipeline.targets,


include: "rules/fetch.smk"
include: "rules/tidy.smk"
include: "rules/derive.smk"
include: "rules/estimate.smk"
include: "rules/report.smk"
include: "rules/compare.smk"
include: "rules/publish.smk"
include: "rules/copy_result.smk"
