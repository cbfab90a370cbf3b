#!/usr/bin/env bash
# Writes the generated files again. Tests fail while one is stale.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
./run schema >config/study.schema.json
./run schema --markdown >docs/study-keys.md
.venv/bin/python docs/draw_graph.py
./run run --workdir "$work"
cp "$work/results/reproduction.csv" docs/reproduction.csv
cp "$work/results/belgium/dictionary.md" docs/dictionary.md
