"""The experiments of Zhang et al. on joint V2G and edge computing."""
