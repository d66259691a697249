"""The HDF5 files that hold a night's signals and derived series."""
