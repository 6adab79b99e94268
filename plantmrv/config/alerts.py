"""The plant file's `alerts` section."""

from plantmrv.config.base import Section


class Alerts(Section):
    pass
