"""Polling devices over Modbus. It only ever reads."""
