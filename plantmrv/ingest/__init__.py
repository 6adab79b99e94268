"""Getting data in: Modbus, MQTT and files. Nothing here knows a methodology."""
