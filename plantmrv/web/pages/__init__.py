"""The pages. A module here takes part by defining `router`."""
