"""Apneas and hypopneas from a recorder's flow sensors and belts (Berry et al. 2012, doi:10.5664/jcsm.2172)."""
