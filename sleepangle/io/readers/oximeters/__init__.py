"""Finger and ring oximeters."""
