"""Time zones."""

from zoneinfo import available_timezones

from erm_core.errors import InputError, suggest


def find_timezone(lat: float, lon: float, stated: str | None = None) -> str:
    """The `stated` zone, checked, or else the zone of a place."""
    if stated is None:
        import tzfpy  # loads its map of the world, so only when needed

        return tzfpy.get_tz(float(lon), float(lat)) or "UTC"
    if stated not in (zones := available_timezones()):
        raise InputError(f"{stated!r} is not a time zone. {suggest(stated, sorted(zones))}")
    return stated
