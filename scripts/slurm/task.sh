#!/usr/bin/env bash
# The body of every job that submit.sh submits: its arguments, for this element of the array. After
# `--mark FILE`, it makes that file if it succeeds.
if [ "$1" = --mark ]; then
  "${@:3}" --task "$SLURM_ARRAY_TASK_ID" && touch "$2"
else
  exec "$@" --task "$SLURM_ARRAY_TASK_ID"
fi
