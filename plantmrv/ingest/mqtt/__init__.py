"""Hearing instruments over MQTT."""
