"""Who will have family in old age: a fall in fertility takes decades to reach the old."""

from kintown.experiments.lessons import OLD_AGE
from kintown.experiments.lessons.compare import compare
from kintown.model import TownModel

kin = {}


def count_kin(variant: str, model: TownModel) -> None:
    kin[variant] = model.kin.by_age(["siblings", "cousins"], width=200).iloc[0]


settings = OLD_AGE.settings | {"outcomes": ["old_without_children"]}
runs = compare(settings, OLD_AGE.variants, OLD_AGE.seeds, on_finished=count_kin)
shares, births = (
    runs.pivot_table(name, "year", "variant") for name in ("old_without_children", "births")
)

print(OLD_AGE.question)
print(shares[::10].round(2))
print(OLD_AGE.explanation)
