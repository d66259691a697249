"""How the window spells a day that it has without a `Night`, as in the library's records. No Qt."""

from datetime import date


def day_text(day: date | None) -> str:
    """Such as "9 Mar 2024", or "Date unknown" for None."""
    return f"{day.day} {day:%b %Y}" if day else "Date unknown"
