# Needs the slurm extra. Add your site's partition and account under default-resources.
executor: slurm
jobs: 50
retries: 2
latency-wait: 30
scheduler: greedy
keep-going: true
rerun-incomplete: true
