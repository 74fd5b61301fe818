"""What happens in a step: one process in each file."""

from .ageing import Ageing
from .base import Process, Transition
from .birth import Birth
from .death import Death
from .divorce import Divorce
from .each_person import EachPerson
from .homes.couples_leaving import CouplesLeaving
from .homes.fostering import Fostering
from .homes.joining_kin import JoiningKin
from .homes.kin_care import KinCare
from .homes.leaving_home import LeavingHome, LeavingKin
from .homes.moving import Moving
from .homes.sharing import Sharing
from .marriage import Marriage
from .migration import Migration
from .partnering import Partnering
from .separation import Separation
from .world import World

__all__ = ["Ageing", "Birth", "Death", "Divorce", "LeavingHome", "Marriage", "Moving", "Partnering"]
__all__ += ["EachPerson", "Process", "Separation", "Sharing", "Transition", "World"]
__all__ += ["CouplesLeaving", "Fostering", "JoiningKin", "KinCare", "LeavingKin", "Migration"]
