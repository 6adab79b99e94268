"""The web app: it parses, calls and shows."""
