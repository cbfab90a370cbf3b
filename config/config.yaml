# What `./run`, `dalyflow run` and plain `snakemake` compute when no study is named.
studies: [malaysia, belgium, malta, taiwan, australia]
