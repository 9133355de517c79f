"""Running partitions on Dask: in this process, on its own workers, or on a scheduler's."""
