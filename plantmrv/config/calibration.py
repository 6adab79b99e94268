"""The plant file's keys for an instrument's accuracy."""

from plantmrv.config.base import Months, Percentage, Section


class CalibrationKeys(Section):
    max_error: Percentage | None = None
    calibration_interval: Months | None = None
