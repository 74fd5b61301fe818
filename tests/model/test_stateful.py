"""Whatever a user does along the way, a run ends as the plain one does, or is refused."""

import copy
import signal
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from kintown.agents import Person, features
from kintown.model import InputError, Process, TownModel
from tests.helpers import assert_same_run
from tests.invariants import check_columns, check_views

LOOKS = [
    check_views,
    lambda m: len(m.agents),
    lambda m: m.grid[9, 5].agents,
    lambda m: m.person(3).cousins,
    lambda m: m.indicators(),
    lambda m: m.kin.by_age(),
    lambda m: m.population.by_sex_and_age(m.population.today),
    lambda m: m.select(features.just(features.widowed)),
]
BAD_ACTS = [
    lambda m, woman: m.population.bear(woman, 2),
    lambda m, woman: m.population.die(woman, dates=2020),
    lambda m, woman: m.population.leave([woman], dates=[m.population.today] * 2),
    lambda m, woman: m.population.move_out(woman, 0),
    lambda m, woman: m.population.marry(woman, -1),
    lambda m, woman: m.change(fertility_scale=-1),
    lambda m, woman: m.branch(start=1990),
    lambda m, woman: m.add_column("age", 0),
]


class Lottery(Process):
    """It has a state of its own, uses Mesa's agents and generator, and can be made to fail."""

    name, trouble = "lottery", None

    def __init__(self):
        self.rounds = 0

    def run(self, model):
        trouble, Lottery.trouble = Lottery.trouble, None
        if trouble:
            trouble()
        self.rounds += 1
        if self.rounds % 3 == 0:
            model.agents.shuffle_do(self.draw)

    def draw(self, agent):
        if agent.random.random() < 0.03 and isinstance(agent, Person) and agent.partner:
            agent.partner.die()


class Session(RuleBasedStateMachine):
    @initialize(
        seed=st.integers(0, 99),
        design=st.sampled_from(
            [
                {"order": "ageing,lottery"},
                {"order": "calendar"},
                {"order": "split-fertility", "country": "example"},
                {"preset": "paper", "clock": "2", "end": 2025},
            ]
        ),
    )
    def start(self, seed, design):
        self.given = {"initial_population": 60, "rng": seed, **design}
        self.model, self.changes = TownModel(processes=[Lottery()], **self.given), []

    @precondition(lambda self: self.model.running)
    @rule(ctrl_c=st.booleans())
    def step(self, ctrl_c):
        steps = self.model.steps
        if ctrl_c:
            Lottery.trouble = lambda: signal.raise_signal(signal.SIGINT)
            with pytest.raises(KeyboardInterrupt):
                self.model.run_model()
        else:
            self.model.step()
        assert self.model.steps == steps + 1

    @precondition(lambda self: self.model.running)
    @rule()
    def fail(self):
        broken, self.model = self.model, self.model.branch()
        Lottery.trouble = lambda: 1 / 0
        with pytest.raises(ZeroDivisionError):
            broken.step()
        for act in (broken.run_model, broken.branch, copy.deepcopy(broken).step):
            with pytest.raises(InputError, match="half done"):
                act()

    @rule(look=st.sampled_from(LOOKS))
    def look(self, look):
        look(self.model)

    @rule(act=st.sampled_from(BAD_ACTS))
    def misuse(self, act):
        with pytest.raises(InputError):
            act(self.model, self.model.select(features.female)[0])

    @rule(
        way=st.sampled_from(["change", "branch", "deepcopy", "load"]),
        scales=st.dictionaries(
            st.sampled_from(["fertility_scale", "mortality_scale"]), st.sampled_from([0, 1, 3])
        ),
    )
    def go_on(self, way, scales):
        self.changes.append({"year": self.model.year, **scales})
        parent = self.model
        if way == "branch":
            self.model = parent.branch(**scales)
        elif way == "load":
            with tempfile.TemporaryDirectory() as folder:
                parent.save(path := Path(folder, "c.npz"))
                self.model = TownModel.load(path, processes=[Lottery()], **scales)
        else:
            self.model = copy.deepcopy(parent) if way == "deepcopy" else parent
            self.model.change(**scales)
        if parent is not self.model and parent.running:
            parent.step()  # It must not touch the copy.

    def teardown(self):
        if hasattr(self, "model"):
            plain = TownModel(processes=[Lottery()], changes=self.changes, **self.given)
            assert_same_run(self.model, plain)
            check_columns(self.model)


TestSession = Session.TestCase
TestSession.settings = settings(max_examples=25, stateful_step_count=16)
