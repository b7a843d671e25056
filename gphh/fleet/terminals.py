"""The built-in terminals of a policy's trees."""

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
    # The outlook set.
    DAYTIME = 25
    HOMEDRIVE = 26


class StopTerminal(IntEnum):
    """What is known of a stop when its order comes. Each lies between 0 and 1."""

    PICKUP = 0
    DELIVERY = 1
    DAYTIME = 2
    OPENTIME = 3
    DUETIME = 4
    TIGHTNESS = 5
    URGENCY = 6
    LEAD = 7
    TRIP = 8
    BUSY = 9
    WORKLOAD = 10
    DEMAND = 11
    REMOTENESS = 12
    HANDLING = 13


class IdleTerminal(IntEnum):
    """What is known of a place where an idle vehicle could wait. Drives count in usual trips."""

    DRIVE = 0
    TOPICKUPS = 1
    TOHOME = 2
    DEMAND = 3
    SHORTAGE = 4
    DAYTIME = 5
    URGENCY = 6
    WORKLOAD = 7


TERMINALS = {terminal.name.lower(): terminal for terminal in Terminal}
MAX_OWN = 32  # The user's terminals, whose registers follow these.
TERMINAL_SETS = {
    "paper": list(TERMINALS)[: Terminal.IDLETIME],
    "extended": list(TERMINALS)[Terminal.IDLETIME : Terminal.DAYTIME],
}

# The trees beside the bid, in the kernel's order, with their terminals.
FURTHER_TREES = {
    name: tuple(terminal.name.lower() for terminal in kind)
    for name, kind in (
        ("haste", StopTerminal),
        ("margin", StopTerminal),
        ("hold", StopTerminal),
        ("idle", IdleTerminal),
    )
}
HASTE, MARGIN, HOLD, IDLE = range(len(FURTHER_TREES))


def mask(*terminals: Terminal) -> int:
    """A set of terminals as bits."""
    return sum(1 << terminal for terminal in set(terminals))


MOST_HASTE = 5.0  # That the tree may add to the rules' own.
TERMINAL_SETS["outlook"] = list(
    dict.fromkeys(
        [*list(TERMINALS)[Terminal.DAYTIME :], *FURTHER_TREES["haste"], *FURTHER_TREES["idle"]]
    )
)
