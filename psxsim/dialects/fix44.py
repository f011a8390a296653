"""FIX 4.4."""

from gateways.fix.codec import order_tags as tag
from psxsim.dialects.common.dialect import Fields
from psxsim.dialects.common.fix import FixDialect
from psxsim.dialects.common.orders import Request

_PARTY_ID_SOURCE = 447


class Fix44(FixDialect):
    """FIX 4.4 has no ExecBroker, so a routing strategy is sent as the executing party."""

    command_login = "CLI44"
    version = "FIX.4.4"

    def complete(self, request: Request, fields: Fields) -> Fields:
        if route := fields.pop(tag.EXEC_BROKER, None):
            fields |= {tag.NO_PARTY_IDS: 1, tag.PARTY_ID: route, _PARTY_ID_SOURCE: "C"}
            fields[tag.PARTY_ROLE] = tag.EXECUTING_FIRM.decode()
        return super().complete(request, fields)


DIALECT = Fix44()
