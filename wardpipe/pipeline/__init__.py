"""The method's stages and their cache: what each result reads, and when to recompute it."""
