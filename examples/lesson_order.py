"""Why order matters: the same people and rates, in three orders."""

from kintown.experiments.lessons import ORDER
from kintown.experiments.lessons.compare import compare

runs = compare(ORDER.settings, ORDER.variants, seeds=3)
deaths = runs.groupby(["variant", "seed"])["deaths"].sum().groupby("variant").mean()

print(ORDER.question)
print("Deaths in ten years:", deaths.round().to_dict())
print(ORDER.explanation)
