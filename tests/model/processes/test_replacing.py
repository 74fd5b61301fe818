import pytest

from kintown.model import EachPerson, InputError, TownModel
from kintown.model.processes import Birth, Death
from tests.helpers import assert_same_run
from tests.invariants import check_columns


def town(**settings):
    return TownModel(initial_population=400, history=0, end=2023, rng=1, **settings)


class OnlyMenDie(Death):
    def at_risk(self, model, ids):
        return model.column("sex", ids) == "male"


@pytest.mark.parametrize("order", ["ageing-first", "death,ageing", "calendar"])
def test_a_process_takes_the_place_of_its_namesake(order):
    same = [type("Mine", (Birth,), {})(), type("Mine", (Death,), {})()]
    model, usual = town(order=order, processes=same), town(order=order)
    assert_same_run(model, usual)
    assert model.notes == usual.notes

    model = town(order=order, processes=OnlyMenDie(), mortality_scale=10)
    model.run_model()
    assert set(model.column("sex", model.events.query("event == 'death'")["person"])) == {"male"}


@pytest.mark.parametrize("order", ["ageing-first", "divorce,death", "calendar", "split-fertility"])
@pytest.mark.parametrize("name", ["birth", "death", "divorce"])
def test_a_branch_goes_on_without_a_process(order, name):
    model = town(order=order, divorce_scale=5, mortality_scale=3)
    model.step()
    model = model.branch(without=[name, "fostering"])
    model.run_model()
    check_columns(model)
    totals = model.series()[["births", "deaths", "divorces"]][2:].sum()
    assert totals[totals == 0].index.tolist() == [f"{name}s"]
    assert all(map(str, model.notes))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"without": "divorces"}, "Did you mean 'divorce'"),
        ({"without": "ageing"}, "cannot do without ageing"),
        ({"order": "split-fertility", "processes": OnlyMenDie()}, "its own form of death"),
        ({"order": "calendar", "processes": EachPerson(id, "death")}, "must be a Transition"),
    ],
)
def test_what_cannot_be_changed_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        town(**settings)
