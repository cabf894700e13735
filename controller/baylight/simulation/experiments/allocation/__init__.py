"""The experiment of Cassandras and Geng, in a made-up district. See docs/allocation.md."""
