"""Phones and patches that record acceleration or an angle."""
