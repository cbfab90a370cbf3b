# micromamba create --file environment.yml, in this folder. Snakemake is not on conda-forge, so pip installs the pins.
name: dalyflow
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.12
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
