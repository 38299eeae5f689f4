#!/usr/bin/env bash
# sbatch scripts/slurm.sh CASE [options]: run a case, and queue it again until it has finished.
# Submit it from the checkout, after scripts/setup. Load your site's modules below.
#SBATCH --job-name=owns
#SBATCH --ntasks=64
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

python=${OWNS_VENV:-$SLURM_SUBMIT_DIR/.venv}/bin/python
launcher=${OWNS_LAUNCHER:-mpiexec} # that of the MPI which mpi4py uses; srun where the site says so
walltime=${OWNS_WALLTIME:-03:50:00} # a little under --time

PATH=$(dirname "$python"):$PATH
"$launcher" -n "$SLURM_NTASKS" "$python" -m owns_petsc run "$@" --walltime "$walltime"
status=$?
if [ "$status" = 75 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
