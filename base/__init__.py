"""Tools that know nothing of demography: errors, units, columns, kernels and safe files."""
