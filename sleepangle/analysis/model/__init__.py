"""What a night, a study, a scoring and a figure are."""
