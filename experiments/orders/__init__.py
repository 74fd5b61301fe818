"""The order study of Dumont et al. (2018)."""
