"""Who will have family in old age: a fall in fertility takes decades to reach the old."""

from kintown.experiments.lessons import OLD_AGE
from kintown.model import TownModel
from kintown.model.measures.reporters import old_without_children, old_without_close_kin

reporters = {"no_child": old_without_children, "no_close_kin": old_without_close_kin}
model = TownModel(**OLD_AGE.settings, model_reporters=reporters)
model.run_model()
shares = model.series().set_index("year")[list(reporters)]

print(OLD_AGE.question)
print(shares[::20].round(2))
print(OLD_AGE.explanation)
