"""The plant file's keys for an instrument's accuracy."""

from typing import Self

from pydantic import model_validator

from plantmrv.config.base import Mistake, Months, Percentage, Section


class CalibrationKeys(Section):
    max_error: Percentage | None = None
    calibration_interval: Months | None = None

    @model_validator(mode="after")
    def _check_accuracy(self) -> Self:
        if self.calibration_interval and self.max_error is None:
            raise Mistake(
                "this key needs max_error beside it: a late calibration costs that much.", "calibration_interval"
            )
        if self.max_error == 1:
            raise Mistake("the permissible error must be below 100 %.", "max_error")
        return self
