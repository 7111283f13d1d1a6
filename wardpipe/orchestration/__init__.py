"""Assets, jobs, the schedule and the sensor. The only part of wardpipe that imports Dagster."""

import warnings

import dagster as dg

# Single-run backfills are in beta, and Dagster would say so for every asset in every process.
warnings.filterwarnings("ignore", category=dg.BetaWarning)
