"""The stages that gather results for people, and write them as files."""
