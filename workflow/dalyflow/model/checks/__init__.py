"""The checks of a graph. Each yields findings, or stops the run with an error that names the key to mend."""
