"""The Library place: patients and their nights, importing, exporting, backups and the choice of classifier."""
