#!/usr/bin/env bash
# The body of every job that submit.sh submits: its arguments, for this element of the array.
exec "$@" --task "$SLURM_ARRAY_TASK_ID"
