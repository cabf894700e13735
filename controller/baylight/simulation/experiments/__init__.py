"""The papers' experiments, a folder for each optimizer: `problems`, `experiment` and `page`."""
