"""The four tests of Lam et al. on the Coordinated Parking Problem."""
