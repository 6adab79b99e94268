"""The plant file: its schema, its loading and its templates."""
