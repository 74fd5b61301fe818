"""A copy is whole and separate, and looking never changes a result."""

import copy
import pickle
import threading
from collections import deque

import mesa
import pytest
from mesa.discrete_space import CellAgent

from kintown.agents import Household, Person
from kintown.model import EachPerson, InputError, Process, TownModel
from tests.helpers import assert_same_run

SMALL = {"initial_population": 200, "end": 2025, "rng": 1}
needs_events = pytest.mark.skipif(not hasattr(mesa.Model, "run_for"), reason="needs Mesa 3.5")


class Count(Process):
    name = "count"

    def __init__(self):
        self.sizes = []

    def run(self, model):
        self.sizes.append(model.population.size)


class Taxed(TownModel):
    def __init__(self, tax=0.1, **settings):
        super().__init__(**settings)
        self.tax, self.revenue = tax, 0.0
        self.add_column("wealth", 0.0)
        self.population.people["wealth"][:] = self.rng.random(self.population.people.rows)

    def step(self):
        super().step()
        self.revenue += self.tax
        self.population.people["wealth"][:] *= 1 - self.tax * self.rng.random()

    def ban(self):
        self.change(fertility_scale=0)


def reloaded(model, path, **code):
    model.save(path / "c.npz")
    return type(model).load(path / "c.npz", **code)


@pytest.mark.parametrize("way", ["branch", "deepcopy", "pickle", "load"])
def test_plain_belongings_are_carried_and_separate(tmp_path, way):
    model = Taxed(0.5, processes=[Count()], **SMALL)
    model.grid.create_property_layer("rent", default_value=7.0)
    model.person(3).friends = [4]
    model.step()
    twin = {
        "branch": model.branch,
        "deepcopy": lambda: copy.deepcopy(model),
        "pickle": lambda: pickle.loads(pickle.dumps(model)),
        "load": lambda: reloaded(model, tmp_path, processes=[Count()]),
    }[way]()
    assert (twin.tax, twin.revenue, twin.grid[9, 5].rent) == (0.5, 0.5, 7)
    twin.grid[9, 5].rent = 8
    twin.person(3).friends.append(5)
    assert (twin.grid.rent.data[9, 5], model.grid[9, 5].rent) == (8, 7)
    assert (twin.person(3).friends, model.person(3).friends) == ([4, 5], [4])
    assert_same_run(twin, model)
    sizes = model.series()["population"].tolist()[1:]
    assert twin.own_processes[0].sizes == model.own_processes[0].sizes == sizes


def test_a_branch_may_change_a_subclasss_argument():
    model = Taxed(tax=0.5, **SMALL)
    model.step()
    branch = model.branch(tax=0.25)
    branch.step()
    assert (branch.tax, branch.revenue) == (0.25, 0.75)


def test_own_agents_are_carried_by_a_branch_and_named_by_a_checkpoint(tmp_path):
    model = TownModel(**SMALL)
    CellAgent(model).cell = model.grid[0, 0]
    branch = model.branch()
    (ship,) = branch.grid[0, 0].agents
    assert ship.model is branch
    ship.cell = branch.grid[0, 7]
    assert (len(model.grid[0, 0].agents), len(branch.grid[0, 0].agents)) == (1, 0)
    assert CellAgent(branch).unique_id == ship.unique_id + 1

    loaded = reloaded(model, tmp_path)
    with pytest.raises(InputError, match="agents of the type CellAgent"):
        loaded.step()
    CellAgent(loaded).cell = loaded.grid[0, 0]
    assert_same_run(loaded, reloaded(model, tmp_path, leave_behind=True))


def test_what_cannot_be_carried_is_refused_by_name(tmp_path):
    model = TownModel(processes=[count := Count()], **SMALL)
    count.seen = deque(["a"])
    with pytest.raises(InputError, match="the attribute seen of the process count"):
        reloaded(model, tmp_path, processes=[Count()]).step()
    count.lock = threading.Lock()
    with pytest.raises(InputError, match="Cannot copy the process count"):
        model.branch()
    assert model.branch(processes=[count]).own_processes == [count]
    Taxed(**SMALL).save(tmp_path / "c.npz")
    with pytest.raises(InputError, match=r"Taxed\.step"):
        TownModel.load(tmp_path / "c.npz").step()


@needs_events
def test_scheduled_events_are_carried_or_named(tmp_path):
    model = Taxed(**SMALL)
    model.schedule_event(model.ban, at=1.5)
    with pytest.raises(InputError, match="the scheduled event ban"):
        reloaded(model, tmp_path).step()
    branch = model.branch()
    branch.run_model()
    assert not model.settings.changes
    assert_same_run(branch, model)
    assert branch.series()["births"][2:].sum() == 0

    def ban(models=(model,)):
        models[0].ban()

    model.schedule_event(ban, after=1)
    with pytest.raises(InputError, match="event ban is a plain function"):
        model.branch()


class Policy(TownModel):
    """It makes its own process, reporter and settings, as Mesa models do."""

    def __init__(self, share=1, fertility_scale=1.0, **settings):
        self.share, count = share, Count()
        reporters = {"counted": lambda _: len(count.sizes) * self.share}
        super().__init__(
            processes=[count],
            model_reporters=reporters,
            fertility_scale=fertility_scale,
            **settings,
        )
        self.luck = self.rng.random()


def test_a_subclass_that_makes_its_own_parts_goes_on_as_it_was(tmp_path):
    model = Policy(fertility_scale=3, **SMALL)
    model.step()
    model.change(fertility_scale=0)
    model.share = 2
    branch, loaded, other = model.branch(), reloaded(model, tmp_path), model.branch(share=1)
    for each in (branch, loaded, other):
        each.run_model()
        assert each.series()["births"][2:].sum() == 0
    assert loaded.luck == model.luck
    assert other.series()["counted"].tolist() == [0, 1, 2, 3, 4, 5]
    assert branch.series()["counted"].tolist() == [0, 1, 4, 6, 8, 10]
    assert_same_run(loaded, branch)


def test_a_process_given_with_another_parameter_keeps_it(tmp_path):
    first, second = Count(), Count()
    first.strength, second.strength = 1, 10
    model = TownModel(processes=[first], **SMALL)
    model.step()
    first.strength = 2
    reloaded(model, tmp_path, processes=[second])
    assert (second.strength, second.sizes) == (10, first.sizes)


@pytest.mark.parametrize("collects", [False, True])
def test_a_subclass_may_act_after_the_step_and_have_its_own_collector(collects):
    class Cull(TownModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.datacollector = mesa.DataCollector({"size": lambda m: m.population.size})

        def step(self):
            super().step()
            self.population.die(self.population.living()[:5])
            if collects:
                self.datacollector.collect(self)

    (model := Cull(**SMALL)).run_model()
    series = model.series()
    assert model.datacollector.model_vars["size"] == series["population"].tolist()[1:]
    assert series["population"].iloc[-1] == len(model.persons())
    assert series["deaths"].sum() == (model.events["event"] == "death").sum()


class Heir(Person):
    def __init__(self, *args):
        super().__init__(*args)
        self.luck = self.random.random()
        self.generation = self.mother.generation + 1 if self.mother else 0

    def earn(self):
        self.luck += self.generation


@pytest.mark.parametrize("way", ["look", "branch", "load"])
def test_a_persons_constructor_runs_once(tmp_path, way):
    def code():
        return {"person_class": Heir, "processes": [EachPerson(Heir.earn, columns={"luck": 0.0})]}

    plain, model = TownModel(**code(), **SMALL), TownModel(**code(), **SMALL)
    first = model.persons()["luck"]
    assert first.nunique() == 200
    model.step()
    if way == "look":
        model.person(5), len(model.agents)
    else:
        model = model.branch() if way == "branch" else reloaded(model, tmp_path, **code())
    assert_same_run(model, plain)
    for id in range(200):
        if (person := model.person(id)).alive:
            assert person.luck == pytest.approx(first[id] + 5 * person.generation)


def test_agents_are_people_then_households_then_others_whenever_they_are_read():
    model = TownModel(**SMALL)
    ship, agents = CellAgent(model), model.agents
    model.run_model()
    people, homes = model.agents_by_type[Person], model.agents_by_type[Household]
    assert list(agents) == [*people, *homes, ship]


@pytest.mark.parametrize(
    "derive", [lambda s: s, lambda s: s.select(lambda p: p.age > 17).shuffle().sort("age")]
)
def test_the_dead_take_no_turn_whoever_holds_them(derive):
    people = derive(TownModel(**SMALL).agents_by_type[Person])
    held, turns = list(people), []

    def act(person):
        turns.append(person.alive)
        if person.partner:
            person.partner.die()

    people.shuffle_do(act)
    assert all(turns)
    assert len(turns) == len(people) == sum(person.alive for person in held) < len(held)
