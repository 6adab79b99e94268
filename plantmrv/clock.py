"""Time. An instant is a whole number of milliseconds since 1970 UTC; a stored day is a UTC day."""

import calendar
import time
from datetime import UTC, date, datetime, tzinfo

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

# A device whose clock was never set reports 1970 or 2000-01-01.
EARLIEST = 978_307_200_000  # 2001-01-01
CLOCK_TOLERANCE = 5 * MINUTE


def now() -> int:
    return time.time_ns() // 1_000_000


def instant(moment: date | datetime, zone: tzinfo) -> int:
    """The instant of a time, or of a date's first moment. `zone` applies where none is attached."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day, tzinfo=zone)
    elif moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    return round(moment.timestamp() * SECOND)


def local(moment: int, zone: tzinfo = UTC) -> datetime:
    return datetime.fromtimestamp(moment / SECOND, zone)


def iso(moment: int, zone: tzinfo = UTC) -> str:
    return local(moment, zone).isoformat(timespec="milliseconds" if moment % SECOND else "seconds")


def epoch_scale(number: float) -> float:
    """Milliseconds per unit of an epoch time in s, ms, µs or ns, told apart by its size."""
    for limit, scale in ((1e11, 1e3), (1e14, 1.0), (1e17, 1e-3)):
        if abs(number) < limit:
            return scale
    return 1e-6


def is_credible(moment: int, arrival: int) -> bool:
    return EARLIEST <= moment <= arrival + CLOCK_TOLERANCE


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def duration_text(length: float) -> str:
    for unit, name in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if length >= 2 * unit:
            return f"{round(length / unit, 1):g} {name}"
    return f"{round(length / SECOND, 1):g} s"
