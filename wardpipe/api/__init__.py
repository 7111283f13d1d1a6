"""What `import wardpipe` offers: the commands' results as data frames, with no Dagster."""
