"""The Position place: the plots by angle, the verdict and the arc to avoid."""
