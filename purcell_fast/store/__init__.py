"""Results on disk: the Parquet format, the working folder and its lock."""
