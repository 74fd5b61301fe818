"""Who is left without kin in old age, if a disadvantage in mortality runs in families?

The groups and their risks are invented. Three in ten people start with twice the others' hazard of
death, children take their mother's group, and people prefer partners from their own. The risks are
aligned, so the UK's deaths by sex and age stay as they are, and only who dies changes.
"""

import pandas as pd

from kintown.model import TownModel

equal = TownModel(
    initial_population=10_000,
    end=2120,  # By now the old were born in the run, and share their group with their kin.
    history=0,
    migration_scale=0,  # Immigrants' kin are unknown.
    alike_in="background",
    alike_weight=10,
    group_by="background",
    rng=1,
)
equal.add_column("background", {"poor": 0.3, "other": 0.7}, at_birth="mother")
unequal = equal.branch(relative_risks={"death": {"background": {"poor": 2}}}, aligned=["death"])


def measured(model: TownModel) -> pd.DataFrame:
    model.run_model()
    groups = model.by("background")
    table = groups.indicators(years=50)[["life_expectancy_women", "life_expectancy_men"]]
    for group, kin in groups.kin().items():
        # Each share leaves out those whose kin are unknown.
        table.loc[group, "no_partner"] = kin.share_without(["partner"])
        table.loc[group, "no_sibling"] = kin.share_without(["siblings"])
        table.loc[group, "no_close_kin"] = kin.shares()["old_without_close_kin"]
        table.loc[group, "old_people"] = len(kin.aged(65))
    return table


results = pd.concat({"equal": measured(equal), "unequal": measured(unequal)}, names=["risks"])
print("Life expectancy in 2070-2119, and the shares of those of 65 or over without kin in 2120:")
print(results.round(2).to_string())
print("One run's shares are uncertain by a few points. Repeat it with other seeds.")
