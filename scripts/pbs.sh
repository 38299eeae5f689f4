#!/usr/bin/env bash
# qsub -v CASE=case.py scripts/pbs.sh: run a case, and queue it again until it has finished.
# Submit it from the checkout, after scripts/setup. Load your site's modules below.
#PBS -N owns
#PBS -l select=2:ncpus=32:mpiprocs=32
#PBS -l walltime=04:00:00
#PBS -j oe
set -uo pipefail

cd "$PBS_O_WORKDIR" || exit 2
python=${OWNS_VENV:-$PWD/.venv}/bin/python
walltime=${OWNS_WALLTIME:-03:50:00} # a little under the job's

PATH=$(dirname "$python"):$PATH
mpiexec -n "$(wc -l <"$PBS_NODEFILE")" "$python" -m owns_petsc run "$CASE" --walltime "$walltime"
status=$?
if [ "$status" = 75 ]; then
    qsub -v "CASE=$CASE,OWNS_WALLTIME=$walltime,OWNS_VENV=${OWNS_VENV:-}" scripts/pbs.sh
fi
exit "$status"
