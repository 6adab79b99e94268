"""The plant file's `checks` section. The names in it are checked against the channels in the pipeline."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from plantmrv.config.base import Amount, Mistake, Months, Name, Percentage, Section, measure

Kind = Literal["channel", "receipts", "records"]
_KINDS: tuple[Kind, ...] = ("channel", "receipts", "records")
_ONE_OR_MORE = BeforeValidator(lambda raw: raw if isinstance(raw, list) else [raw])


def _check_range(ends: tuple[Amount, Amount] | None) -> None:
    if ends and not ends[0].value < measure(ends[1], ends[0].unit, "range"):
        raise Mistake("the lowest value comes first, and the highest second.", "range")


class Factor(Section):
    """A written quantity, or the year's mean of a sample series."""

    value: Amount | None = None
    samples: str | None = None
    item: str = ""

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if (self.value is None) == (self.samples is None):
            raise Mistake("give a quantity, or {samples: NAME}.")
        return self


WrittenFactor = Annotated[Factor, BeforeValidator(lambda raw: raw if isinstance(raw, dict) else {"value": raw})]


class Flow(Section):
    """An amount from the plant's data, times factors that bring it to the unit of what it is compared with."""

    channel: str | None = None
    receipts: str | None = None
    records: str | None = None
    material: str | None = None
    statistic: Literal["sum", "count"] = "sum"
    item: str | None = None
    times: Annotated[list[WrittenFactor], _ONE_OR_MORE] = Field(default_factory=list)
    moisture: WrittenFactor | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise Mistake("give exactly one of channel, receipts and records.")
        for key, kind in (("material", "channel"), ("statistic", "channel"), ("item", "records")):
            if key in self.model_fields_set and self.kind != kind:
                raise Mistake(f"this key goes with `{kind}`.", key)
        if any(factor.value and factor.value.value <= 0 for factor in self.times):
            raise Mistake("a factor must be above zero.", "times")
        if self.moisture and self.moisture.value and not 0 <= measure(self.moisture.value, "1", "moisture") < 1:
            raise Mistake("expected a share of the wet mass below 100 %, such as '35 %'.", "moisture")
        return self

    @property
    def kind(self) -> Kind:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def name(self) -> str:
        return str(getattr(self, self.kind))


Flows = Annotated[list[Flow], _ONE_OR_MORE, Field(min_length=1)]


class MeterCheck(Section):
    receipts: str | None = None  # by default, those that bear the channel's name
    tolerance: Percentage = 0.02


class Comparison(Section):
    of: Flows
    against: Flows
    tolerance: Percentage = 0.05


class StockCheck(Section):
    received: Flows
    used: Flows
    counts: str
    item: str | None = None
    tolerance: Percentage = 0.05


class EfficiencyCheck(Section):
    output: Flows
    fuels: Flows
    range: tuple[Percentage, Percentage] = (0.0, 1.0)
    tolerance: Percentage = 0.1

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.range[0] >= self.range[1]:
            raise Mistake("the lowest value comes first, and the highest second.", "range")
        return self


class SamplingPlan(Section):
    count: int = Field(default=1, ge=1, le=10_000)
    every: Months = 12
    range: tuple[Amount, Amount] | None = None

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        if 12 % self.every:
            raise Mistake("expected 1, 2, 3, 4, 6 or 12 months, so that a year holds whole periods.", "every")
        _check_range(self.range)
        return self


class TicketCheck(Section):
    net_tolerance: Percentage = 0.01
    tare_tolerance: Percentage = 0.1


class Checks(Section):
    meters: dict[Name, MeterCheck] = Field(default_factory=dict)
    compare: dict[Name, Comparison] = Field(default_factory=dict)
    stock: dict[Name, StockCheck] = Field(default_factory=dict)
    efficiency: dict[Name, EfficiencyCheck] = Field(default_factory=dict)
    samples: dict[str, SamplingPlan] = Field(default_factory=dict)
    tickets: TicketCheck = TicketCheck()
