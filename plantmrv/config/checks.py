"""The plant file's `checks` section."""

from plantmrv.config.base import Section


class Checks(Section):
    pass
