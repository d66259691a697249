"""The open night, which views read and commands change."""
