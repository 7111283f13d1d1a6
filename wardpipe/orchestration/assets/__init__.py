"""The assets, a module per group. Each is wiring: the work is done by a layer of the pipeline.

Dagster reads the annotations of these functions, so they must not be deferred.
"""
