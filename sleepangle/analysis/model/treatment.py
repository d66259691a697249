"""What a patient was treated with during a night."""

from enum import IntEnum


class Treatment(IntEnum):
    """Stored by number, in fields named `therapy`. Format 1 had false and true there, which are the first two."""

    NONE = 0
    POSITIONAL = 1
    CPAP = 2
    ORAL_APPLIANCE = 3
    OTHER = 4

    @property
    def key(self) -> str:
        """For the command line, JSON and CSV."""
        return self.name.lower().replace("_", "-")

    @property
    def tag(self) -> str:
        """For a list or a choice that is headed "Treatment"."""
        return ("None", "Positional", "CPAP", "Oral appliance", "Other")[self]

    @property
    def text(self) -> str:
        """For a sentence."""
        return ("no treatment", "positional therapy", "CPAP", "oral appliance", "other treatment")[self]

    @property
    def title(self) -> str:
        """For a heading."""
        return self.text[0].upper() + self.text[1:]
