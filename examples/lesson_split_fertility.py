"""Why Split-Fertility works: two designs against the projection whose rates they use."""

from kintown.experiments.lessons import SPLIT_FERTILITY
from kintown.model import TownModel

gaps, births = {}, {}
for name, variant in SPLIT_FERTILITY.variants.items():
    model = TownModel(**SPLIT_FERTILITY.settings, **variant)
    model.run_model()
    gaps[name] = model.population.size / model.sources.projected([2100])[0] - 1
    births[name] = model.series().set_index("year")["births"]

print(SPLIT_FERTILITY.question)
for name, gap in gaps.items():
    print(f"{name}: {gap:+.1%} from the projection in 2100")
print(SPLIT_FERTILITY.explanation)
