"""Importing in the window: the steps for one night, the dialogs that they open, and a folder of many nights."""
