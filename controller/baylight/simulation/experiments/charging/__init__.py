"""The experiments of Kuran et al., on a synthetic fleet. See docs/plrs.md."""
