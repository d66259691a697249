"""The open night, which the places read and commands change."""
