"""Planning, running and publishing. Only this part knows Snakemake."""
