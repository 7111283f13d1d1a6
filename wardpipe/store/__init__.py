"""Results on disk: versioned Parquet, atomic writes and fingerprints."""

from wardpipe.store.shelf import Record, Shelf
from wardpipe.store.store import Store

__all__ = ["Record", "Shelf", "Store"]
