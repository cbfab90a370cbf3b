name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: ${{ runner.os != 'Windows' }}
        run: PYTHON=python ./run test -m "slow or not slow"
      - if: ${{ runner.os == 'Windows' }}
        shell: cmd
        run: .\run.cmd test -m "slow or not slow"
