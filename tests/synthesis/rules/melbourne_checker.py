"""Checks a synthetic area against the census's definitions, from its two tables alone.

It imports nothing of Kintown's, and so shares no mistake with the synthesis.
"""

import numpy as np
import pandas as pd

WOMAN, MAN, NOBODY = 0, 1, -1
AGE_GROUP_STARTS = [0, 15, 25, 40, 55, 70, 85, 100]
AGES = {"U15Child": (0, 14), "Student": (15, 24), "O15Child": (15, 130), "Relative": (15, 130)}
FAMILIES = {"One": 1, "Two": 2, "Three": 3}


def broken_kin_rules(persons, partner_gap):
    """The names of the rules on partners and parents that somebody breaks."""
    sex, age, home, partner, mother, father = (
        persons[name].to_numpy(int)
        for name in ("sex", "age", "household", "partner", "mother", "father")
    )
    single, gap = partner == NOBODY, age - age[partner]
    holds = {
        "sex is known": np.isin(sex, [WOMAN, MAN]),
        "partners name each other": single | (partner[partner] == np.arange(len(age))),
        "partners are a man and a woman": single | (sex[partner] != sex),
        "partners are adults": single | (age >= 18),
        "partners live together": single | (home[partner] == home),
        "partners' gap": single
        | (sex == WOMAN)
        | (partner_gap[0] <= gap) & (gap <= partner_gap[1]),
        "someone is an adult": np.isin(home, home[age >= 18]),
    }
    for name, parent, its_sex, other in (
        ("mother", mother, WOMAN, father),
        ("father", father, MAN, mother),
    ):
        absent, older_by = parent == NOBODY, age[parent] - age
        holds[f"{name}'s sex"] = absent | (sex[parent] == its_sex)
        holds[f"{name}'s gap"] = absent | (older_by >= 15) & (older_by <= 45)
        holds[f"{name} lives there"] = absent | (home[parent] == home)
        holds[f"{name}'s partner is the other parent"] = absent | (partner[parent] == other)
    return [name for name, kept in holds.items() if not kept.all()]


def broken_rules(persons, households):
    """The names of the rules that some person or household breaks."""
    holds = {}
    label = persons["relationship"].astype(str).str.removesuffix("{2011}").to_numpy(object)
    sex, age, home, partner, mother, father = (
        persons[name].to_numpy(int)
        for name in ("sex", "age", "household", "partner", "mother", "father")
    )
    for name in set(label):
        youngest, oldest = AGES.get(name, (18, 130))
        holds[f"{name}'s age"] = (label != name) | (youngest <= age) & (age <= oldest)
    married, lone_parent = label == "Married", label == "LoneParent"
    child = np.isin(label, ["U15Child", "Student", "O15Child"])
    parent = np.where(mother != NOBODY, mother, father)
    has_parent = parent != NOBODY
    children = np.bincount(parent[child & has_parent], minlength=len(age))
    group = np.digitize(age, AGE_GROUP_STARTS)
    holds |= {
        "the married, and only they, have partners": married == (partner != NOBODY),
        "a husband is in his wife's age group or the next": ~(married & (sex == MAN))
        | np.isin(group - group[partner], [0, 1]),
        "a child has a parent": ~child | has_parent,
        "parents are married or lone parents": ~has_parent | (married | lone_parent)[parent],
        "only family members have parents": ~has_parent | child | married | lone_parent,
        "a lone parent has a child": ~lone_parent | (children > 0),
        "not too many children": children <= np.where(married, 6, 7),
    }

    def count(who):
        return np.bincount(home[who], minlength=len(households))

    wife = married & (sex == WOMAN)
    with_children, without = count(wife & (children > 0)), count(wife & (children == 0))
    one_parent, relatives = count(lone_parent), count(label == "Relative")
    size, sharers = count(slice(None)), count(label == "GroupHhold")
    alone = count(label == "LonePerson")
    stated = households["composition"].astype(str)
    families = stated.str.split(" ").str[0].map(FAMILIES).fillna(0).to_numpy(int)
    is_other = stated.str.endswith("Other family").to_numpy(bool)
    primary = np.select(
        [with_children > 0, one_parent > 0, is_other & (relatives >= 2), without > 0],
        [
            "Couple family with children",
            "One parent family",
            "Other family",
            "Couple family with no children",
        ],
        "",
    )
    is_group = (stated == "Group household").to_numpy(bool)
    is_lone = (stated == "Lone person household").to_numpy(bool)
    holds |= {
        "1 to 8 members": (size >= 1) & (size <= 8),
        "the number of families": with_children + without + one_parent + is_other == families,
        "the primary family": (families == 0) | (primary == stated.str.split(": ").str[-1]),
        "sharers fill group households": np.where(is_group, (sharers == size) & (size > 1), 1),
        "lone persons live alone": np.where(is_lone, (alone == 1) & (size == 1), 1),
        "families have no strangers": (families == 0) | (sharers + alone == 0),
        "the composition is known": is_group | is_lone | (families > 0),
    }
    broken = [name for name, kept in holds.items() if not np.all(kept)]
    return broken_kin_rules(persons, (-5, 10)) + broken


def person_counts(persons):
    """By relationship, sex and the first age of the age group."""
    first = np.array(AGE_GROUP_STARTS)[np.digitize(persons["age"], AGE_GROUP_STARTS) - 1]
    keys = {"relationship": persons["relationship"].astype(str), "sex": persons["sex"].astype(int)}
    return pd.DataFrame({**keys, "age": first}).value_counts().to_dict()


def household_counts(persons, households):
    """By composition and size."""
    size = np.bincount(persons["household"].to_numpy(int), minlength=len(households))
    keys = {"composition": households["composition"].astype(str), "size": size}
    return pd.DataFrame(keys).value_counts().to_dict()
