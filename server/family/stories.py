"""A person's life and a household, in words."""

from collections.abc import Iterator

import numpy as np

from ...agents import Household, Person
from ...agents.state.households import COMMUNAL_TYPE
from ...base.units import ADULT_AGE, NEVER, NONE, YEAR
from ..choices import WORDS
from .names import first_name

_CLOSE_KIN = ("parents", "full siblings", "half siblings", "children")


class Family:
    """One person's partners and kin, each listed once, with their relationship and their name."""

    def __init__(self, person: Person) -> None:
        self.person, self.model = person, person.model
        self.events = list(_events_of(person))
        in_order = sorted(self.events, key=lambda event: event[1])
        last = {who: (kind, own) for kind, _, own, who, _ in in_order if who and kind != "birth"}
        partners = [*last, *(parent for child in person.children for parent in child.parents)]
        self.kinds, self.words = {person: "self"}, {person: ""}
        for each in filter(None, [person.partner, *partners]):
            word = _word_for_former(*last[each], each) if each in last else "co-parent"
            self._add(each, "partners", "partner" if each is person.partner else word)
        for kind, words in WORDS["kin"].items():
            for each in person.kin(kind):
                self._add(each, kind, words[each.sex == "male"])
        # A missing father would make half-siblings of a mother's children, who may be full ones.
        for each in self.of("half siblings"):
            if min(len(each.parents), len(person.parents)) < 2:
                self.words[each] = self.words[each].removeprefix("half-")
        self.names = {each: first_name(each) for each in self.kinds}

    def of(self, *kinds: str) -> list[Person]:
        return [each for each, kind in self.kinds.items() if kind in kinds]

    def unknown(self) -> list[str]:
        """The kinds of kin of whom there may be more than the run knows."""
        kinds = [kind.replace("full ", "") for kind in WORDS["kin"] if kind != "half siblings"]
        return [kind for kind in kinds if not self.model.kin.known(kind, [self.person.id])[0]]

    def story(self) -> list[str]:
        person, people = self.person, self.model.population.people
        born, gone = people.born[person.id], people.gone[person.id]
        parents = " and ".join(self.names[each] for each in person.parents)
        twins = [each for each in person.siblings if people.born[each.id] == born]
        twin = "".join(f", a twin of {self.names[e]}" for e in twins if e.mother is person.mother)
        story = [(born, f"Born{f' to {parents}' if parents else ''}{twin}.")]
        for child in person.children:
            story.append((people.born[child.id], f"{self._called(child)} was born."))
        for each in self.of(*_CLOSE_KIN):
            if (date := date_gone(each)) is not None and born <= date <= gone:
                how = "emigrated" if people.emigrated[each.id] else f"died, aged {each.age}"
                story.append((date, f"{self._called(each)} {how}."))
        story += self._told_events()
        story = sorted((each for each in story if each[0] <= gone), key=lambda each: each[0])
        if date_gone(person) is not None:
            story.append((gone, "Emigrated." if people.emigrated[person.id] else "Died."))
        lines = [f"{date // YEAR}, age {(date - born) // YEAR}: {text}" for date, text in story]
        if not person.alive and date_gone(person) is None:
            lines.append(f"Gone before the run began in {self.model.settings.start}.")
        return list(dict.fromkeys(lines))

    def unrecorded(self) -> list[str]:
        """Sentences that say which parts of the life the run did not record."""
        person, settings, gaps = self.person, self.model.settings, []
        kinds = {(kind, other) for kind, _, _, other, _ in self.events}
        if any(kind == "immigration" and is_own for kind, _, is_own, _, _ in self.events):
            gaps.append("Of the life abroad, only births are recorded.")
        if self.model.population.people.born[person.id] < settings.start * YEAR:
            what = "Moves" if settings.history else "Moves, unions and deaths"
            gaps.append(f"{what} before {settings.start} were not recorded.")
        for each in self.of("partners"):
            if self.words[each] != "co-parent" and ("marriage", each) not in kinds:
                gaps.append(f"No start is recorded for the union with {self.names[each]}.")
        return gaps

    def _told_events(self) -> Iterator[tuple[int, str]]:
        for kind, date, is_own, other, town in self.events:
            who = first_name(other) if other else ""
            town = self.model.population.town_map.name(town)
            sentences = {
                "marriage": f"Became the partner of {who}.",
                "divorce": f"Parted from {who}.",
                "death": "" if is_own else f"Widowed: {who} died.",
                "emigration": "" if is_own else f"Partner {who} emigrated.",
                "immigration": f"Arrived from abroad in {town}.",
                "move": f"Moved to a home in {town}.",
            }
            if sentences.get(kind):
                yield date, sentences[kind]

    def _add(self, person: Person, kind: str, word: str) -> None:
        self.kinds.setdefault(person, kind)
        self.words.setdefault(person, word)

    def _called(self, person: Person) -> str:
        return f"{self.words[person].capitalize()} {self.names[person]}"


def _word_for_former(event: str, is_own: bool, partner: Person) -> str:
    """The word for a former partner, given the last event of the union."""
    bereaved = ("widow", "widower")[partner.sex == "male"] if is_own else "late partner"
    return {"death": bereaved, "marriage": "past partner"}.get(event, "former partner")


def date_gone(person: Person) -> int | None:
    """The date of death or emigration. It is None for the living, and where it is not recorded."""
    settings, gone = person.model.settings, int(person.model.population.people.gone[person.id])
    is_dated = gone != NEVER and (settings.history or gone > settings.start * YEAR)
    return gone if is_dated and not person.alive else None


def fate(person: Person) -> str:
    """A clause on how and when someone left the population, such as "who died in 2039"."""
    how = "emigrated" if person.model.population.people.emigrated[person.id] else "died"
    return f"who {how}" + ("" if (date := date_gone(person)) is None else f" in {date // YEAR}")


def _events_of(person: Person) -> Iterator[tuple[str, int, bool, Person | None, int]]:
    """Yield each event's kind and date, whether it was their own, the other person and the town."""
    population = person.model.population
    for log in (population.past_events.in_full(), population.events):
        kinds = list(log.totals)
        for row in np.flatnonzero((log.person == person.id) | (log.other == person.id)):
            is_own = bool(log.person[row] == person.id)
            id = int(log.other[row] if is_own else log.person[row])
            other = None if id == NONE else person.model.person(id)
            yield kinds[log.kind[row]], int(log.date[row]), is_own, other, int(log.town[row])


def described(household: Household) -> str:
    """A household in a few words, such as "A mother of 34 with 2 children"."""
    if household.size > 30:
        return f"{household.size:,} people in a communal home"
    members = sorted(household.members, key=lambda person: -person.exact_age)
    eldest, size, kind = members[0], len(members), household.type
    is_man = eldest.sex == "male"
    if kind == COMMUNAL_TYPE:
        return f"A {('woman', 'man')[is_man]} of {eldest.age}, in a communal home"
    if kind == "one person":
        words = ("woman", "man") if eldest.age >= ADULT_AGE else ("girl", "boy")
        return f"A {words[is_man]} of {eldest.age}, alone"
    if kind == "lone parent":
        return f"A {('mother', 'father')[is_man]} of {eldest.age} with {_children(members[1:])}"
    if kind != "other":
        couple = [each for each in members if each.partner]
        children = [each for each in members if not each.partner]
        ages = f"A couple of {couple[0].age} and {couple[1].age}"
        return f"{ages} with {_children(children)}" if children else ages
    if any(elder in members for each in members for elder in each.grandparents):
        parents = [parent for each in members for parent in each.parents if parent in members]
        has_middle = any(elder in members for parent in parents for elder in parent.parents)
        return f"{'Three generations' if has_middle else 'With grandchildren'}: {size} people"
    if any(kin in members for e in members for kin in (e.partner, *e.parents, *e.siblings)):
        return f"Kin living together: {size} people"
    return f"{size} people sharing a home"


def _children(children: list[Person]) -> str:
    grown = "grown " if all(child.age >= ADULT_AGE for child in children) else ""
    return f"a {grown}child" if len(children) == 1 else f"{len(children)} {grown}children"
