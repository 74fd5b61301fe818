"""The order of processes within a step."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import dropwhile, permutations, takewhile
from typing import cast

from ..agents.values import REGION
from ..base.errors import InputError, unknown
from .clock import steps_a_year
from .engine.candidates import MOST_CHANNELS
from .engine.timeline import Timeline
from .processes import Ageing, Birth, Death, EachPerson, Fostering, JoiningKin, Process, Transition
from .processes.declared import Declared
from .processes.homes.communal import CommunalEntry, CommunalExit
from .processes.migration import IntuitiveMigration, Migration
from .processes.timing.calendar import CarryOutDeaths, Dated, DatedBirths, DecideDeaths, is_fatal
from .processes.timing.cohort_death import CohortDeath, InfantDeath, IntuitiveDeath
from .processes.timing.continuous import Continuous, GraduatedBirth, GraduatedDeath
from .processes.timing.exposure import ExposureDeath, MidpointBirth
from .regions.flows import Flows
from .regions.joining_kin import JoiningNearbyKin
from .settings import Settings
from .sources import Sources

FIXED_ORDERS = tuple(
    ",".join(names)
    for names in permutations(["ageing", "birth", "death", "divorce", "marriage"])
    if names.index("ageing") < names.index("birth")
)
"""The 60 feasible lists of Dumont et al. (2018)."""


_DATED = ("marriage", "birth", "divorce")
CALENDAR_ORDERS = tuple(f"calendar:{','.join(names)}" for names in permutations(_DATED))


def _split(birth: type[Birth], death: type[CohortDeath | ExposureDeath]) -> tuple[Process, ...]:
    """Half the births come before death, ageing and migration, and half after them."""
    return birth(share=0.5), death(), Ageing(), Migration(), birth(share=0.5), InfantDeath(death())


# Bacon et al. (2023), sections 3.1 and 3.2, and our variant of the latter.
_DESIGNS: dict[str, tuple[Process, ...]] = {
    "intuitive": (Birth(), IntuitiveDeath(), Ageing(), IntuitiveMigration()),
    "split-fertility": _split(Birth, CohortDeath),
    "split-exposure": _split(MidpointBirth, ExposureDeath),
}
NAMED_ORDERS = ("ageing-first", "calendar", *_DESIGNS, "continuous")


@dataclass(frozen=True)
class Order:
    """The phases of one step, and the selection that goes with them by default."""

    phases: tuple[Process, ...]
    selection: str = "chance"
    is_a_design: bool = False
    """Whether it is one of Bacon et al.'s, whose events stand for the whole step."""

    @property
    def is_a_list(self) -> bool:
        """Whether each event happens once a step, at its end, by the ages of that moment."""
        return not (self.is_a_design or self.is_dated or self.is_continuous)

    @property
    def is_dated(self) -> bool:
        """Whether it is calendar mode."""
        return any(isinstance(phase, DecideDeaths) for phase in self.phases)

    @property
    def is_continuous(self) -> bool:
        """Whether it is continuous time."""
        return any(isinstance(phase, Continuous) for phase in self.phases)

    def share_after_migration(self, name: str) -> float:
        """The part of a step's risk of this event that its immigrants face and emigrants miss."""
        later = dropwhile(lambda phase: phase.name != Migration.name, self.phases)
        rounds = [each for each in later if not isinstance(each, InfantDeath | CarryOutDeaths)]
        return sum(getattr(each, "share", 1) for each in rounds if each.name == name)

    def timeline(self) -> Timeline:
        """A new timeline for the phases whose events the engine dates."""
        return timeline_of(self.phases)

    def __repr__(self) -> str:
        return " → ".join(map(str, self.phases))


def timeline_of(phases: Sequence[Process]) -> Timeline:
    """The built-in family processes among these phases share one timeline."""
    families, before_birth = [], 0
    for phase in phases:
        if isinstance(phase, Birth):
            before_birth = len(families)
        elif isinstance(phase, Declared) and not isinstance(phase, Death) and phase.is_compiled():
            families.append(phase)
    return Timeline(families, before_birth)


def parse_order(text: str, sources: Sources, own_processes: Sequence[Process] = ()) -> Order:
    """An order from its name or from a list. Processes that it leaves out run after it.

    One of the user's that has the name of a built-in process takes its place.
    """
    built_in = list(sources.preset.processes)
    if sources.rates.communal_homes:
        built_in += [CommunalEntry(), CommunalExit()]
    if sources.rates.migration:
        built_in.append(Migration())
    if sources.rates.flows:
        built_in = [JoiningNearbyKin() if type(each) is JoiningKin else each for each in built_in]
        built_in.append(Flows())
    own, without = _by_name(own_processes), sources.settings.without
    for name in (*_by_name(built_in), Fostering.name):
        if isinstance(each := own.get(name), EachPerson) and each.is_named_by_action:
            raise InputError(
                f"EachPerson is named {name} after your method, and would replace the built-in "
                f'{name}. Give it name="my-{name}" to run both, or name="{name}" to replace it.'
            )
    processes = _by_name(built_in) | own
    if sources.fosters_children:
        processes.setdefault(Fostering.name, Fostering())
    _check_named(sources.settings, processes)
    for event, rate in (("birth", "fertility"), ("death", "mortality")):
        is_by_region = REGION in sources.settings.every_risk().get(event, {})
        if (
            is_by_region
            and event in sources.settings.aligned
            and getattr(sources.rates, rate).regions
        ):
            raise InputError(
                f"Each region has its own {rate}, and alignment keeps its total, so the relative "
                f"risk of {event} by region could have no effect. Leave {event} out of aligned."
            )

    is_own = sources.settings.pyramid or sources.settings.fertility or sources.settings.migration
    if text == "split-exposure" and (is_own or not sources.country):
        raise InputError(
            "The order split-exposure corrects for how a country's five-year rates are defined. "
            "Set country, with no pyramid, fertility or migration table of your own, or use "
            "split-fertility."
        )
    if text == "continuous":
        return _continuous({k: v for k, v in processes.items() if k not in without}, own, sources)
    if text in _DESIGNS:
        phases = _design(text, processes, own, without)
    elif text.partition(":")[0].strip() == "calendar":
        phases = _calendar(text.partition(":")[2], processes, own, sources)
        for name in text.partition(":")[2].split(","):  # Fatal events are in DecideDeaths.
            processes.pop(name.strip(), None)
    else:
        phases = [] if text == "ageing-first" else _listed(text, processes)
    placed = {phase.name for phase in phases}
    phases += [process for name, process in processes.items() if name not in placed]
    always_run = DecideDeaths | CarryOutDeaths  # A user's fatal transitions need them too.
    phases = [p for p in phases if p.name not in without or isinstance(p, always_run)]
    if text in _DESIGNS:
        return Order(tuple(phases), "quota", is_a_design=True)

    before_ageing = [phase.name for phase in takewhile(lambda p: p.name != "ageing", phases)]
    for name in ("birth", "migration"):
        if name in before_ageing:
            raise InputError(
                f"The order {text!r} has {name} before ageing, which would make newcomers a whole "
                f"step too old. Any list with ageing before {name} is allowed."
            )
    return Order(tuple(phases))


def _check_named(settings: Settings, processes: Mapping[str, Process]) -> None:
    """Refuse a process or an event that the settings name and the run lacks."""
    events = [name for name, each in processes.items() if isinstance(each, Transition | Migration)]
    settings = settings.with_derived({"relative_risks": settings.every_risk()})
    for setting, known in (("relative_risks", events), ("aligned", events), ("without", processes)):
        for name in getattr(settings, setting):
            if name not in known:
                choices = f"Choose from {', '.join(known)}."
                kind = "process" if setting == "without" else "event"
                raise InputError(f"In {setting}: {unknown(kind, name, known, choices)}")
    if "ageing" in settings.without:
        raise InputError("A run cannot do without ageing, which keeps its calendar. Leave it in.")


def _design(
    name: str, processes: Mapping[str, Process], own: Mapping[str, Process], without: Sequence[str]
) -> list[Process]:
    """The phases of one of Bacon et al.'s designs."""
    phases = [phase for phase in _DESIGNS[name] if phase.name in processes]
    if replaced := [phase.name for phase in phases if phase.name in own]:
        raise InputError(
            f"The order {name} has its own form of {replaced[0]}, which yours cannot replace. Use "
            "ageing-first, calendar or a list, or give it relative_risks."
        )
    if name == "split-exposure" and "migration" in without:
        raise InputError("split-exposure allows for the migrants. For none, set migration_scale=0.")
    return [each for each in phases if not (isinstance(each, InfantDeath) and "birth" in without)]


def _continuous(
    processes: dict[str, Process], own: Mapping[str, Process], sources: Sources
) -> Order:
    """One phase holds every `Transition`. Users' other processes follow at each step's end."""
    if "ageing" in own:
        raise InputError("In continuous time people age by themselves. Drop or rename your ageing.")
    if sources.country:
        graduated = {"birth": GraduatedBirth(), "death": GraduatedDeath()}
        processes |= {k: v for k, v in graduated.items() if k in processes and k not in own}
    transitions = tuple(each for each in processes.values() if isinstance(each, Transition))
    if len(transitions) > MOST_CHANNELS:
        raise InputError(f"Continuous time takes at most {MOST_CHANNELS} transitions. Merge some.")
    others = {k: v for k, v in processes.items() if k != "ageing" and not isinstance(v, Transition)}
    migration, flows = (
        others.pop(kind.name) if type(others.get(kind.name)) is kind else None
        for kind in (Migration, Flows)
    )
    first = Continuous(transitions, cast(Migration, migration), others.get(Fostering.name), flows)
    if others.keys() == {Fostering.name}:  # Otherwise it follows the user's processes too.
        others = {}
    return Order((first, *others.values()), "quota" if sources.country else "chance")


def _calendar(
    text: str, processes: dict[str, Process], own: Mapping[str, Process], sources: Sources
) -> list[Process]:
    """Dumont et al. (2018): deaths are decided first and carried out last."""
    if steps_a_year(sources.settings.clock) != 1:
        raise InputError(
            "Calendar mode dates events within one year, around one birthday, so it needs "
            f"clock=year, not {sources.settings.clock}. With other clocks, use another order."
        )
    datable = {k: p for k, p in processes.items() if isinstance(p, Transition) and k != "death"}
    for name in map(str.strip, text.split(",")):
        if name in own and not isinstance(own[name], Transition):
            raise InputError(
                f"Only a Transition's events can have dates, and {name} is not one. Leave it out "
                "of the calendar's list, and it runs last."
            )
    names = [each.name for each in _listed(text, datable, is_whole_order=False)] if text else []
    names += [name for name in _DATED if name not in names and name in datable]
    names = [name for name in names if name not in sources.settings.without]
    death = None if "death" in sources.settings.without else processes["death"]
    if not isinstance(death, Transition | None):
        raise InputError("Calendar mode dates each death, so your own death must be a Transition.")
    deaths = DecideDeaths(tuple(datable[name] for name in names if is_fatal(datable[name])), death)
    dated = [
        DatedBirths(datable[name], deaths) if name == "birth" else Dated(datable[name])
        for name in names
        if not is_fatal(datable[name])
    ]
    return [deaths, own.get("ageing", Ageing(on_birthdays=True)), *dated, CarryOutDeaths()]


def _listed(
    text: str, processes: Mapping[str, Process], is_whole_order: bool = True
) -> list[Process]:
    """The processes that a list names, in its order."""
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in processes:
            if len(names) == 1 and is_whole_order:
                lists = f"Choose from {', '.join(NAMED_ORDERS)}, or list: {','.join(processes)}."
                raise unknown("order", name, NAMED_ORDERS, lists)
            raise unknown("process", name, processes)
        if names.count(name) > 1:
            raise InputError(f"The order {text!r} has {name} twice. List each process once.")
    return [processes[name] for name in names]


def _by_name(processes: Sequence[Process]) -> dict[str, Process]:
    """The processes by name. Each must have a valid name of its own."""
    by_name: dict[str, Process] = {}
    for process in processes:
        if not isinstance(process, Process):
            raise InputError(
                f"{process!r} is not a process. Pass an instance of a Process subclass, or wrap a "
                "function of one person in EachPerson."
            )
        name = getattr(process, "name", "")
        if not re.fullmatch(r"[\w-]+", name) or name in by_name:
            raise InputError(
                f"{type(process).__name__} needs a name of its own, made of letters, digits, - "
                f"and _, and has {name!r}. Set its `name`, or give EachPerson name=."
            )
        by_name[name] = process
    return by_name
