#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment outside the checkout, and checks it there.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python3 -m venv "$scratch/python"
bin=$scratch/python/bin
"$bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch" "$project"
cd "$scratch"
# There is no Rust on this PATH.
PATH=$bin "$bin/pip" install --quiet epilag-*-abi3-*.whl
"$bin/pip" install --quiet matplotlib mypy networkx pandas-stubs pytest ruff

sources=("$project/python" "$project/.ci" "$project/benches/peers")
"$bin/ruff" check --no-cache "${sources[@]}"
"$bin/ruff" format --no-cache --check "${sources[@]}"
"$bin/mypy" --strict --cache-dir mypy "$project/python/epilag" "$project"/.ci/*.py "$project/benches/peers/compare.py"
"$bin/mypy" --strict --cache-dir mypy --ignore-missing-imports "$project/benches/peers/peers.py"

run_tests() { PYTHONDONTWRITEBYTECODE=1 "$bin/pytest" --quiet -p no:cacheprovider "$project/python/tests"; }
run_tests
# The last pandas 2 warns of all that pandas 3 changed, and a warning fails a test.
"$bin/pip" uninstall --quiet --yes pandas-stubs
"$bin/pip" install --quiet 'pandas==2.3.*'
run_tests
