"""Named arrays from NumPy, MATLAB and HDF5 files."""
