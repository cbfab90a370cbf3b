cores: 2
force-use-threads: true # a new Snakemake process for each job would cost more than most jobs
scheduler: greedy
keep-going: true # one study's failure does not stop the others
nolock: true # dalyflow holds a lock of its own, which a killed run cannot leave behind
rerun-incomplete: true
rerun-triggers: [mtime] # a step's folder is named after all that it depends on
