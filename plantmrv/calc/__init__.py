"""Methodologies as pure functions of their inputs. Nothing here knows of plants or storage."""
