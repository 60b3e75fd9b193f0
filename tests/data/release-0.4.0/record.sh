#!/bin/sh
# Records what a release writes: run it in this folder, with that release's program as its argument.
set -eu
for measure in values quantiles; do
  "$1" run study.toml -o "$measure.h5" --force --no-report --set "solver.tolerance_on=$measure"
done
"$1" run study.toml -o lf-cascade.h5 --force --no-report --set solver.method=lf-cascade
