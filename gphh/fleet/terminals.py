"""The built-in terminals of a bid."""

from enum import IntEnum


class Terminal(IntEnum):
    """What a vehicle knows about an order. The value is the register that holds it."""

    INSERTIONCOST = 0
    INSERTIONTRAVELTIME = 1
    INSERTIONTARDINESS = 2
    INSERTIONOVERTIME = 3
    INSERTIONFLEXIBILITY = 4
    ADO = 5
    MIDO = 6
    MADO = 7
    PICKUPURGENCY = 8
    DELIVERYURGENCY = 9
    TIMELEFT = 10
    SLACK = 11
    ROUTELENGTH = 12
    # The extended set: in minutes, counts or orders an hour, and always finite.
    IDLETIME = 13
    TIMEUNTILFREE = 14
    PICKUPDISTANCE = 15
    DELIVERYDISTANCE = 16
    PICKUPDUE = 17
    PICKUPDELAY = 18
    INSERTIONDELAY = 19
    FREEAFTER = 20
    FLEXIBILITYGAIN = 21
    ARRIVALRATE = 22
    NEIGHBOURS = 23
    MEANLENGTH = 24


TERMINALS = {terminal.name.lower(): terminal for terminal in Terminal}
MAX_OWN = 32  # The user's terminals, whose registers follow these.
TERMINAL_SETS = {
    "paper": list(TERMINALS)[: Terminal.IDLETIME],
    "extended": list(TERMINALS)[Terminal.IDLETIME :],
}


def mask(*terminals: Terminal) -> int:
    """A set of terminals as bits."""
    return sum(1 << terminal for terminal in set(terminals))
