"""Reaching the broker over IP, with no wait that would stop the lights."""
