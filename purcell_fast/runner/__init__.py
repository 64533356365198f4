"""From a sweep to its table: in memory, or chunk by chunk into the store, here or on Dask."""
