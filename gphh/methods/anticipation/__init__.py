"""Online evolution of strategies on a learned future, after Bosman and La Poutré (2007)."""

from gphh.methods.anticipation.loop import Breeder, Settings, State, World, anticipate
from gphh.methods.anticipation.umda import BitUmda, NormalUmda
from gphh.methods.anticipation.welch import Challenge, challenge

__all__ = [
    "BitUmda",
    "Breeder",
    "Challenge",
    "NormalUmda",
    "Settings",
    "State",
    "World",
    "anticipate",
    "challenge",
]
