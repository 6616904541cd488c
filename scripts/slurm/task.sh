#!/usr/bin/env bash
# The body of every job that submit.sh submits: its arguments, for this element if the job is an
# array. After `--mark FILE`, it makes that file if it succeeds.
[ -z "${SLURM_ARRAY_TASK_ID:-}" ] || set -- "$@" --task "$SLURM_ARRAY_TASK_ID"
if [ "$1" = --mark ]; then
  "${@:3}" && touch "$2"
else
  exec "$@"
fi
