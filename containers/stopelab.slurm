#!/usr/bin/env bash
# Runs one solving command, and queues itself again to resume if the time runs out:
#   sbatch --ntasks=32 containers/stopelab.slurm onset case.toml
# It uses the stopelab on the PATH, or the Apptainer image that STOPELAB_IMAGE names.
# STOPELAB_PMI is how srun reaches the solver's MPI: pmi2 for MPICH, pmix for Open MPI.
#SBATCH --job-name=stopelab
#SBATCH --ntasks=8
#SBATCH --mem-per-cpu=4G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

[ $# -gt 0 ] || { echo "usage: sbatch stopelab.slurm COMMAND CASE [OPTIONS]" >&2; exit 2; }
export OMP_NUM_THREADS=1
program=(stopelab)
[ -z "${STOPELAB_IMAGE:-}" ] || program=(apptainer exec "$STOPELAB_IMAGE" stopelab)

# Every solved step is on the disk already, so there is nothing to wait for.
trap 'scontrol requeue "$SLURM_JOB_ID"; kill $! 2>/dev/null; exit 0' USR1

# In the background, since bash takes no signal while it runs a command.
srun --mpi="${STOPELAB_PMI:-pmi2}" --kill-on-bad-exit "${program[@]}" "$@" --resume &
wait $!
