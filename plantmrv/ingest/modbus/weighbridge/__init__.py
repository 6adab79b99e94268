"""From a polled weight indicator to one load for each truck."""
