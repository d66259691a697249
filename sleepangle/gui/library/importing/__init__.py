"""The dialogs of an import."""
