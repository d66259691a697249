"""What a scorer does: edits, a new analysis that keeps them, and agreement between scorings."""
