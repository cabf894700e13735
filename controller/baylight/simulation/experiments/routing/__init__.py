"""The routing paper's case studies."""
