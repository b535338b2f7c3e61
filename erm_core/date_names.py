"""Dates in words, for notes, errors and screens alike."""

from datetime import date


def date_name(day: date) -> str:
    """As "Apr 7, 2020"."""
    return f"{day:%b} {day.day}, {day.year}"
