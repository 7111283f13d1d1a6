"""The method, layer by layer, on a store: what each result depends on and when to recompute it.

Nothing here knows of Dagster. Each asset calls one layer.
"""
