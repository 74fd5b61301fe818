"""Why households differ between countries: the same births and deaths, under two customs."""

from kintown.experiments.lessons import HOUSEHOLDS
from kintown.experiments.lessons.compare import compare

settings = HOUSEHOLDS.settings | {"outcomes": ["old_living_alone"]}
runs = compare(settings, HOUSEHOLDS.variants, HOUSEHOLDS.seeds)
people, homes, alone = (
    runs.pivot_table(name, "year", "variant")
    for name in ("population", "households", "old_living_alone")
)
sizes = people / homes

print(HOUSEHOLDS.question)
print("People in a household:", sizes[::30].round(1), sep="\n")
print("Share of the old who live alone:", alone[::30].round(2), sep="\n")
print(HOUSEHOLDS.explanation)
