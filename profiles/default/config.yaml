cores: 2
force-use-threads: true # a new Snakemake process for each job would cost more than most jobs
scheduler: greedy
keep-going: true # one study's failure does not stop the others
rerun-incomplete: true
