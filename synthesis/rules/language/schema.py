"""The constructs in which rules are written (Wickramasinghe 2019, definitions 1 to 13)."""

from typing import Annotated, Any, Literal

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictInt

from ....base.errors import InputError, unknown
from ....base.units import AGES

LARGEST_GROUP = 30


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


def _paired(value: Any) -> Any:
    if isinstance(value, int):
        return value, value
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("Write a whole number, or two as [least, most]")
    return value


def _in_order(ends: tuple[int, int]) -> tuple[int, int]:
    if ends[0] > ends[1]:
        raise ValueError(f"Nothing lies in {list(ends)}. Put the smaller number first")
    return ends


_Number = Annotated[StrictInt, Field(ge=0, le=1000)]
_Difference = Annotated[StrictInt, Field(ge=-AGES, le=AGES)]
_AS_PAIR, _IN_ORDER = BeforeValidator(_paired), AfterValidator(_in_order)
Span = Annotated[tuple[_Number, _Number], _AS_PAIR, _IN_ORDER]
Gap = Annotated[tuple[_Difference, _Difference], _AS_PAIR, _IN_ORDER]
Names = Annotated[list[str], BeforeValidator(_listed)]
SomeNames = Annotated[Names, Field(min_length=1)]
Selector = dict[str, SomeNames]
"""Some agent types: the categories allowed in each characteristic that it names."""
_Role = Annotated[list[Selector], BeforeValidator(_listed), Field(min_length=1)]
ANY_GAP = (-AGES, AGES)


class _Construct(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True)

    def __init__(self, /, **fields: Any) -> None:
        for key in fields:
            if key not in type(self).model_fields:
                raise unknown("key", key, type(self).model_fields)
        try:
            super().__init__(**fields)
        except pydantic.ValidationError as error:
            raise InputError(_first_problem(error)) from None


def _first_problem(error: pydantic.ValidationError) -> str:
    problem = error.errors()[0]
    place = "".join(f" {key + 1}" if isinstance(key, int) else f".{key}" for key in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] == "missing":
        cause = "This key is required. Add it"
    return f"{place.lstrip('.')}: {cause}." if place else f"{cause}."


class LinkType(_Construct):
    """A kind of relationship within a household (Wickramasinghe 2019, definition 6).

    Its bounds hold for every role that has a rule with this link.

    Args:
        min: The fewest links of this kind that such a person must have.
        max: The most links of this kind that a person can have.
        inverse: The name of the link that the target forms in return, if any (paragraph 4.12).
        means: What the person who forms the link is to its target in the model: "partner",
            "parent" or "child". With None, the link is not kinship.
        same_subgroup: Whether the two people belong to the same subgroup, such as a family.
    """

    min: _Number = 0
    max: _Number
    inverse: str | None = None
    means: Literal["partner", "parent", "child"] | None = None
    same_subgroup: StrictBool = True


class LinkRule(_Construct):
    """A rule that lets people in some roles link to people in others (definition 7).

    The rule for the inverse link follows from it.

    Args:
        reference: The role, or list of roles, of the person who forms the link.
        link: The name of the link type.
        target: The role, or list of roles, of the person to whom the link goes.
        age_gap: The least and the most by which the reference is older than the target, in
            years. A negative gap means younger. By default any gap is allowed.
        age_group_gap: The same limits, counted in the age groups of the table of persons.
    """

    reference: SomeNames
    link: str
    target: SomeNames
    age_gap: Gap = ANY_GAP
    age_group_gap: Gap = ANY_GAP


class DependentLink(_Construct):
    """A link that two others imply, as a mother's partner is her child's father (definition 13).

    Args:
        new: The name of a link from a person r to a person t.
        existing: The name of a link from t to a third person e.
        forms: The name of the link from r to e that those two bring about.
    """

    new: str
    existing: str
    forms: str


class GroupRule(_Construct):
    """The feature of a group-level category (definition 10), in kinds of subgroup."""

    primary: str | None = None
    others: Names = []
    subgroups: Span = (1, 1)


class Step(_Construct):
    """A change to the tables before they are merged (paragraph 5.7)."""

    name: str
    do: Literal["clear", "match", "raise", "balance"]
    roles: Names = []
    """The roles whose counts change. If it is empty, everyone's do."""
    primary: Names = []
    """The groups that need those roles, by the kind of their primary subgroup. Empty means all."""
    each: _Number | None = None
    """The number of such people that each group needs. The default is the group's size."""


class Rules(_Construct):
    """The rules by which a census's persons form households. Sex, age and size are built in.

    The definitions are those of Wickramasinghe (2019), where a household is a "group".

    Args:
        largest: The most persons that a household can have, from 1 to 30.
        characteristics: The categories of each further characteristic of persons, by its name
            (definitions 1 and 2).
        roles: Named sets of types of person, in which the other rules are written (definition
            4). Each is a dictionary of allowed categories, such as {"sex": "female", "age":
            "18+"}, or a list of such dictionaries.
        links: Each `LinkType`, by its name.
        link_rules: A list of `LinkRule`, which say who may link to whom.
        dependent_links: A list of `DependentLink`.
        subgroups: For each kind of subgroup, such as a type of family, the least and most
            members that it has in each role (paragraph 3.42).
        groups: For each characteristic of households, the `GroupRule` of each of its categories
            (definition 11).
        reconcile: The list of `Step` that make the two tables agree before they are merged.
    """

    largest: Annotated[StrictInt, Field(ge=1, le=LARGEST_GROUP)]
    characteristics: dict[str, SomeNames] = {}
    roles: Annotated[dict[str, _Role], Field(min_length=1, max_length=50)]
    links: dict[str, LinkType] = {}
    link_rules: list[LinkRule] = []
    dependent_links: list[DependentLink] = []
    subgroups: dict[str, dict[str, Span]] = {}
    groups: dict[str, Annotated[dict[str, GroupRule], Field(min_length=1)]] = {}
    reconcile: list[Step] = []
