"""Relatives by kind, for one person or for millions, without building the graph."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.arrays import distinct
from ..base.errors import unknown
from ..base.units import FEMALE, NONE, YEAR, Ints, Mask
from .state.people import People

Pairs = tuple[Ints, Ints]
"""Relatives, and for each the position of the person whose relative they are."""
_END_OF_CHILDBEARING = 45


def _link(column: str) -> Callable[[People, Ints], Pairs]:
    def follow(people: People, ids: Ints) -> Pairs:
        known = np.flatnonzero(people[column][ids] != NONE)
        return people[column][ids[known]], known

    return follow


def _siblings(full: bool) -> Callable[[People, Ints], Pairs]:
    def follow(people: People, ids: Ints) -> Pairs:
        siblings, of = people.siblings(ids)
        share_both = np.ones(len(of), bool)
        for parent in (people.mother, people.father):
            share_both &= (parent[siblings] == parent[ids[of]]) & (parent[siblings] != NONE)
        return siblings[share_both == full], of[share_both == full]

    return follow


def _daughters(people: People, ids: Ints) -> Pairs:
    children, of = people.children(ids)
    return children[people.sex[children] == FEMALE], of[people.sex[children] == FEMALE]


_STEPS: dict[str, Callable[[People, Ints], Pairs]] = {
    **{column: _link(column) for column in ("mother", "father", "partner")},
    "parent": People.parents,
    "child": People.children,
    "daughter": _daughters,
    "sibling": People.siblings,
    "full-sibling": _siblings(full=True),
    "half-sibling": _siblings(full=False),
}

# Each kind is one or more walks through the family. A walk after a minus sign is left out.
KINDS = {
    "partner": ["partner"],
    "parents": ["parent"],
    "mother": ["mother"],
    "father": ["father"],
    "children": ["child"],
    "daughters": ["daughter"],
    "siblings": ["sibling"],
    "full siblings": ["full-sibling"],
    "half siblings": ["half-sibling"],
    "step siblings": ["parent partner child", "-sibling"],
    "maternal sisters": ["mother daughter"],
    "grandparents": ["parent parent"],
    "maternal grandmother": ["mother mother"],
    "grandchildren": ["child child"],
    "aunts and uncles": ["parent sibling"],
    "nieces and nephews": ["sibling child"],
    "cousins": ["parent sibling child", "-sibling"],
    "in-laws": ["partner parent", "partner sibling", "sibling partner", "child partner"],
}


def relatives(people: People, ids: Ints, kind: str) -> Pairs:
    """Their relatives of one of the KINDS, living or not, each once."""
    if kind not in KINDS:
        raise unknown("kind of kin", kind, KINDS)
    pairs = np.empty(0, np.int64)
    for walk in KINDS[kind]:
        reached, of = ids, np.arange(len(ids))
        for step in walk.removeprefix("-").split():
            reached, came_from = _STEPS[step](people, reached)
            of = of[came_from]
        found = ((of.astype(np.int64) << 32) | reached)[reached != ids[of]]
        pairs = pairs[~np.isin(pairs, found)] if walk[0] == "-" else np.append(pairs, found)
    pairs = distinct(pairs)
    return pairs & 0xFFFFFFFF, pairs >> 32


def all_known(people: People, ids: Ints, kind: str) -> Mask:
    """Whether the run knows of all their relatives of one of the KINDS.

    It does not if the way to any leads through a missing parent, or through someone who may have
    had children elsewhere: before they came on record, or after they emigrated.
    """
    if kind not in KINDS:
        raise unknown("kind of kin", kind, KINDS)
    is_known = np.ones(len(ids), bool)
    for walk in (walk for walk in KINDS[kind] if walk[0] != "-"):
        reached, of = ids, np.arange(len(ids))
        for step in re.sub(r"[\w-]*sibling", "parent child", walk).split():
            if step in ("child", "daughter"):
                left_young = people.emigrated[reached] & (
                    people.gone[reached] < people.born[reached] + _END_OF_CHILDBEARING * YEAR
                )
                is_known[of[left_young | ~people.children_known[reached]]] = False
            for parent in ("mother", "father"):
                if step in (parent, "parent"):
                    is_known[of[people[parent][reached] == NONE]] = False
            reached, came_from = _STEPS[step](people, reached)
            of = of[came_from]
    return is_known


def path(people: People, start: int, goal: int) -> list[int]:
    """A shortest chain of parents, children and present partners; empty if there is none."""
    came_from = np.full(people.rows, NONE, np.int32)
    came_from[start], frontier = start, np.array([start])
    while len(frontier) and came_from[goal] == NONE:
        found = [_STEPS[step](people, frontier) for step in ("parent", "child", "partner")]
        reached, of = map(np.concatenate, zip(*found, strict=True))
        is_new = came_from[reached] == NONE
        came_from[reached[is_new]] = frontier[of[is_new]]
        frontier = distinct(reached[is_new])
    chain = [] if came_from[goal] == NONE else [goal]
    while chain and chain[-1] != start:
        chain.append(came_from.item(chain[-1]))
    return chain[::-1]


def are_close_kin(mother: Ints, father: Ints, one: Any, other: Any) -> Any:
    """Whether each pair meet within two generations: first cousins, or anyone nearer."""
    line = [np.array([one, other], np.int32)]  # They, then their parents and grandparents.
    for at in range(3):
        children = line[at].astype(np.intp)
        is_known = children != NONE
        line += [(parent[children] + 1) * is_known - 1 for parent in (mother, father)]
    his, hers = np.stack(line, axis=1, dtype=np.int32)
    return ((his[:, None] == hers) & (hers != NONE)).any(axis=(0, 1))
