"""The manual inside the program: its pages, its window, and which page explains what."""
