"""The plant file's `alerts` section. The services' addresses hold secrets, so they come from the environment."""

from pydantic import Field

from plantmrv.clock import MINUTE
from plantmrv.config.base import Duration, Section


class Alerts(Section):
    after: Duration = 5 * MINUTE  # how long a trouble must last before anybody is told
    backlog: int = Field(default=10_000, ge=1)  # readings
