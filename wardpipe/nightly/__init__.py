"""The unattended run: publishing, watching over it, and telling someone."""
