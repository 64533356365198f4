"""From axes to a sweep description, chunks and Parquet, here or on Dask."""
