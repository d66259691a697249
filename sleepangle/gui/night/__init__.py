"""The page of the open night around Score and Position: header, warnings, scorings and signing."""
