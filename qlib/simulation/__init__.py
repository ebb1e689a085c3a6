"""Policies, the two engines that carry them out, and what a run reports."""
