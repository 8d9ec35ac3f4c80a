#!/usr/bin/env bash
# Runs one command. One that solves queues itself again, and resumes, if the time runs out:
#   sbatch --ntasks=32 containers/stopelab.slurm onset case.toml
# It uses the stopelab on the PATH, or the Apptainer image that STOPELAB_IMAGE names.
# STOPELAB_PMI is how srun reaches the solver's MPI: pmi2 for MPICH, pmix for Open MPI.
# STOPELAB_REQUEUES is the most times that it queues itself again; by default, 10.
#SBATCH --job-name=stopelab
#SBATCH --ntasks=8
#SBATCH --mem-per-cpu=4G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

say() { echo "stopelab.slurm: $*" >&2; }

# Slurm's warning of the time limit would otherwise end the script.
trap 'warned=yes' USR1

[ $# -gt 0 ] || { say "usage: sbatch stopelab.slurm COMMAND CASE [OPTIONS]"; exit 2; }
most_requeues=${STOPELAB_REQUEUES:-10}
[[ $most_requeues =~ ^[0-9]+$ ]] || { say "STOPELAB_REQUEUES=$most_requeues: must be a whole number, such as 10"; exit 2; }
export OMP_NUM_THREADS=1
# All tasks here have the same case.
unset STOPELAB_ALONE
program=(stopelab)
[ -z "${STOPELAB_IMAGE:-}" ] || program=(apptainer exec "$STOPELAB_IMAGE" stopelab)
# Some releases of srun do not take the cores a task from sbatch.
srun=(srun --mpi="${STOPELAB_PMI:-pmi2}" --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

case $1 in
  run | onset | converge | sweep | verify | figures) ;;
  doctor) trap '' USR1; exec "${srun[@]}" "${program[@]}" "$@" ;;
  *) trap '' USR1; exec "${program[@]}" "$@" ;;
esac

# Where the command saves. If the case does not come first, any folder under results/ counts.
folder=results
[[ $1 != verify && $1 != figures ]] || folder=results/$1
[ ! -f "${2:-}" ] || folder=results/$(basename "${2%.*}")-$1
arguments=()
previous=
for argument in "$@"; do
  [ "$previous" != --out ] || folder=$argument
  [[ $argument != --out=* ]] || folder=${argument#--out=}
  [ "$argument" = --resume ] || arguments+=("$argument")
  previous=$argument
done

saved() { { find "$folder/" -type f -printf '%p %s %T@\n' 2>/dev/null || true; } | sort | cksum; }

# The last task of an array has the array's own number, which would queue them all again.
job=${SLURM_JOB_ID:-}
[ -z "${SLURM_ARRAY_TASK_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# Every solved step is on the disk already, so there is nothing to wait for.
requeue() {
  local runs_on="It runs on to its time limit; to carry on after that, submit it again"
  if [ "$(saved)" = "$saved_at_start" ]; then
    say "not queued again, since this run has saved nothing in $folder. $runs_on with a longer --time."
  elif [ "${SLURM_RESTART_COUNT:-0}" -ge "$most_requeues" ]; then
    say "not queued again, since STOPELAB_REQUEUES is $most_requeues. $runs_on."
  else
    say "the time is nearly up: queueing again, to resume."
    scontrol requeue "$job" || say "Slurm would not queue it again. $runs_on."
  fi
}

# MPICH names its shared memory by the job and the step, and fails on what killed ranks left there.
# So each run uses up the step numbers of those before it.
for ((run = 0; run < ${SLURM_RESTART_COUNT:-0}; run++)); do
  srun --mpi=none --nodes=1 --ntasks=1 true
done

saved_at_start=$(saved)
# In the background, since bash takes no signal while it runs a command.
"${srun[@]}" "${program[@]}" "${arguments[@]}" --resume &
solver=$!
while true; do
  [ -z "${warned:-}" ] || requeue
  warned=
  status=0
  wait "$solver" || status=$?
  [ -n "$warned" ] || exit "$status"
done
