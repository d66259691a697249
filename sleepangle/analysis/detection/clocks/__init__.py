"""Whether the devices' clocks agree, by what two of them both saw."""
