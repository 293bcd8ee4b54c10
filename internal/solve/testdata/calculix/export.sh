#!/bin/sh
# Runs CalculiX on each model here, and packs what the tests read into exports.zip: the matrices, and
# the displacement of the node WATCHED under a gravity of 1 and under a force of 1000. It needs ccx and python3.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
for model in "$here"/*.inp; do
  name=$(basename "$model" .inp)
  run() {
    { cat "$model"; printf '*STEP\n%b\n*END STEP\n' "$2"; } >"$1.inp"
    ccx "$1" >/dev/null
  }
  run "$name" '*FREQUENCY, SOLVER=MATRIXSTORAGE'
  run "$name-gravity" '*STATIC\n*DLOAD\nE,GRAV,1,0,0,-1\n*NODE PRINT,NSET=WATCHED\nU'
  run "$name-force" '*STATIC\n*CLOAD\nWATCHED,3,1000\n*NODE PRINT,NSET=WATCHED\nU'
done
python3 -m zipfile -c "$here/exports.zip" ./*.sti ./*.mas ./*.dof ./*-gravity.dat ./*-force.dat
