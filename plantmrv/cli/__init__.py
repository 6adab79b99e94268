"""The command line. Each module adds its commands through a Typer named `commands`."""
