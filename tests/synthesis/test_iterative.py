import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kintown.experiments.census import Census
from kintown.model import InputError, TownModel
from kintown.synthesis.areas import Fit
from kintown.synthesis.iterative import EXAMPLE, build_area, plan_areas
from tests.helpers import files_in, kintown
from tests.invariants import check_columns, check_no_child_alone

pytestmark = pytest.mark.usefixtures("blank_charts")

ORDERS = ["ageing-first", "split-fertility", "calendar"]


def synthesise(*tables, **optional):
    return Census([build_area(area) for area in plan_areas(*tables, **optional)])


def write(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return {name: folder / f"{name}.csv" for name in tables}


def run_checked(folder, order, years=20):
    model = TownModel(people=folder, order=order, end=2020 + years, rng=1)
    while model.running:
        model.step()
        check_columns(model)
        check_no_child_alone(model)


@pytest.fixture(scope="module")
def rouen(public_data):
    names = ["age_sex", "household_size_by_head_sex_age", "age_couple", "family_type_by_children"]
    ages, sizes, couples, families = (public_data(f"rouen/rouen_{name}.csv") for name in names)
    return synthesise(ages, sizes, couples=couples, families=families), ages, sizes, families


def counts_by_age(persons, last_group):
    return pd.crosstab(np.minimum(persons["age"] // 5, last_group), persons["sex"])


def private_sizes(households, largest):
    sizes = households.query("composition != 'communal'")["size"]
    return np.bincount(np.minimum(sizes, largest))[1:].tolist()


def test_rouen_matches_its_ages_and_sizes_exactly(rouen):
    persons, households = rouen[0].tables()
    ages = pd.read_csv(rouen[1], sep=";")[["Femmes", "Hommes"]][:21]
    assert np.array_equal(counts_by_age(persons, 20), ages)
    sizes = pd.read_csv(rouen[2], sep=";", header=None, skiprows=2).iloc[:7, 1:13].sum()
    assert private_sizes(households, 6) == sizes.to_numpy().reshape(6, 2).sum(axis=1).tolist()
    assert (
        "In all, the tables have 15,854 more persons than places in households."
        in rouen[0].summary()
    )


def test_rouens_families_are_within_three_points_though_not_an_input(rouen):
    persons, households = rouen[0].tables()
    children = persons[persons["mother"].notna() | persons["father"].notna()]
    homes = households.set_index("id").query("composition in ['couple', 'single-parent']")
    has_mother = homes.index.isin(children.dropna(subset="mother")["household"])
    kind = np.select(
        [homes["type"] == "couple", homes["composition"] == "couple"], [0, 1], 2 + has_mother
    )
    young = (
        children.query("age < 25")["household"].value_counts().reindex(homes.index, fill_value=0)
    )
    made = pd.crosstab(kind, young.clip(upper=4)).to_numpy()
    census = pd.read_csv(rouen[3], sep=";").iloc[:4, 1:6].to_numpy()
    gaps = 100 * (made / made.sum() - census / census.sum())
    assert max(abs(gaps).max(), abs(gaps.sum(axis=0)).max(), abs(gaps.sum(axis=1)).max()) < 3
    assert np.array_equal(rouen[0].areas[0].fits[-1].made, made.ravel())


def test_newcastle_needs_only_ages_and_sizes(public_data):
    ages, sizes = (
        public_data(f"newcastle-2021/{name}.csv") for name in ("age_group", "household_size")
    )
    persons, households = synthesise(ages, sizes).tables()
    assert counts_by_age(persons, 17).to_numpy().ravel().tolist() == list(
        pd.read_csv(ages)["Observation"]
    )
    assert private_sizes(households, 8) == list(pd.read_csv(sizes)["Observation"][1:])


@pytest.mark.slow
@pytest.mark.parametrize("order", ORDERS)
def test_rouen_runs_for_twenty_years(rouen, tmp_path, order):
    rouen[0].write(tmp_path)
    run_checked(tmp_path, order)


@given(
    st.lists(st.integers(0, 40), min_size=4, max_size=4),
    st.lists(st.integers(0, 20), min_size=3, max_size=3),
)
def test_any_tables_end_with_everyone_housed(tmp_path_factory, ages, sizes):
    folder = tmp_path_factory.mktemp("area")
    tables = write(
        folder,
        ages="age,persons\n0-14,{}\n15-39,{}\n40-64,{}\n65+,{}\n".format(*ages),
        sizes="size,households\n1 person,{}\n2 people,{}\n3 or more,{}\n".format(*sizes),
    )
    census = synthesise(**tables)
    persons, households = census.tables()
    assert np.histogram(persons["age"], [0, 15, 40, 65, 131])[0].tolist() == ages
    if np.dot(sizes, [1, 2, 3]) <= sum(ages):
        made = households.query("composition != 'communal'")["size"].clip(upper=3)
        assert [(made == size).sum() for size in (1, 2, 3)] == sizes
    alone = (persons.groupby("household")["age"].transform("max") < 18).sum()
    if (persons["age"] >= 18).sum() > (households["composition"] != "communal").sum():
        assert alone == 0
    assert census.adjustments.query("step.str.contains('no adult')")["change"].sum() == alone
    persons.to_csv(folder / "persons.csv", index=False)
    if sum(ages):
        check_columns(TownModel(people=folder))
    else:
        with pytest.raises(InputError, match="lists nobody"):
            TownModel(people=folder)


@pytest.mark.parametrize("seed", range(4))
def test_every_household_of_the_example_has_an_adult(seed):
    persons, _ = synthesise(**EXAMPLE, seed=seed).tables()
    assert persons.groupby("household")["age"].max().min() >= 18


@pytest.mark.parametrize(("adults", "alone"), [(15, 10 + 110), (20, 110), (21, 0), (30, 0)])
def test_children_are_alone_only_where_adults_are_too_few(tmp_path, adults, alone):
    """20 households have 50 places, which leaves 110 people for communal homes."""
    tables = write(
        tmp_path,
        ages=f"age,persons\n0-17,{160 - adults}\n18-49,{adults}\n50+,0\n",
        sizes="size,households\n2 people,10\n3 people,10\n",
    )
    census = synthesise(**tables)
    persons, households = census.tables()
    assert private_sizes(households, 3) == [0, 10, 10]
    assert (persons.groupby("household")["age"].transform("max") < 18).sum() == alone
    assert (f"{alone} children live with no adult." in census.summary()) == bool(alone)


def test_the_optional_tables_are_obeyed(tmp_path):
    optional = write(
        tmp_path,
        gaps="gap,couples\n-1,0\n4,10\n5,10\n",
        mothers="age,births\n20-24,0\n25-34,10\n",
        types="type,households\ncouple,10\nsingle parent,0\n",
        heads="age,size,heads\n18-59,1 person,0\n60+,1 person,5\n",
        at_home="age,share\n0-17,1\n18+,0\n",
    )
    persons, households = synthesise(**EXAMPLE, **optional).tables()
    men, children = (
        persons.dropna(subset="partner").query("sex == 'male'"),
        persons.dropna(subset="mother"),
    )
    assert set(men["age"] - persons["age"][men["partner"]].to_numpy()) == {4, 5}
    assert set(persons["age"][children["mother"]].to_numpy() - children["age"]) == set(
        range(25, 35)
    )
    assert children["age"].max() == 17
    assert "single-parent" not in set(households["composition"])
    alone = persons[persons["household"].isin(households.query("size == 1")["id"])]
    assert alone["age"].median() >= 60


@pytest.mark.parametrize(
    ("ages", "sizes", "message"),
    [
        ("0-14,1\n20+,1", "1 person,1", "row 3.*from 15 with no gap"),
        (
            "0-14,1\n15+,1",
            "1 person,1\nlarge,2",
            "row 3.*unknown label 'large'. Use household sizes",
        ),
        ("0-14,-1\n15+,1", "1 person,1", "row 2.*not a possible count"),
        ("0-14,1\n15+,1", "0 people,4", "1 to 100 people"),
        ("0-14,1\n15+,900000000", "1 person,1", "Split it by area"),
    ],
)
def test_bad_tables_are_refused(tmp_path, ages, sizes, message):
    with pytest.raises(InputError, match=message):
        plan_areas(
            **write(tmp_path, ages=f"age,persons\n{ages}\n", sizes=f"size,households\n{sizes}\n")
        )


def test_the_fit_measures_match_hand_worked_values():
    expected, made = np.array([4.0, 9, 5]), np.array([9.0, 4, 0])
    fit = Fit("t", ["a", "b", "c"], expected, expected, made, np.array([True, True, False]))
    assert fit.freeman_tukey(expected) == pytest.approx((8, 0.004678), rel=1e-3)
    assert fit.absolute_error(expected) == pytest.approx(15 / 18)


@pytest.mark.parametrize("method", ["iterative", pytest.param("rules", marks=pytest.mark.slow)])
@pytest.mark.thorough
def test_the_example_synthesises_in_parallel_and_runs_in_every_design(tmp_path, method):
    for jobs in (1, 2):
        result = kintown(
            "synth", method, "--example", "--jobs", jobs, "--out", tmp_path / str(jobs)
        )
        assert result.returncode == 0, result.stderr
    assert files_in(tmp_path / "1") == files_in(tmp_path / "2")
    assert pd.read_csv(tmp_path / "1/persons.csv").groupby("household")["age"].max().min() >= 18
    towns = pd.read_csv(tmp_path / "1/households.csv").groupby("area")["town"]
    assert (towns.nunique() == 1).all()
    assert towns.first().is_unique
    for order in ORDERS:
        run_checked(tmp_path / "1", order)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.thorough
def test_a_melbourne_area_runs_for_twenty_years(public_data, tmp_path, order):
    from kintown.synthesis import rules

    tables = (public_data(f"melbourne-2011/{name}.csv") for name in ("persons", "households"))
    (area,) = rules.plan_areas("melbourne", *tables, areas=["Thornbury"])
    Census([rules.build_area(area)]).write(tmp_path)
    run_checked(tmp_path, order)


def test_sizes_that_name_no_area_serve_the_one_area_that_is_chosen(tmp_path):
    (sizes := tmp_path / "sizes.csv").write_text("size,households\n1,1000\n2,2000\n")
    (plan,) = plan_areas(EXAMPLE["ages"], sizes, areas=["Upper Example"])
    assert [cell.value for cell in plan.sizes] == [1000, 2000]
    with pytest.raises(InputError, match="lacks the area"):
        plan_areas(EXAMPLE["ages"], sizes)
    sizes.write_text("area,size,households\nLower Example,1,1000\nLower Example,2,2000\n")
    with pytest.raises(InputError, match="Upper Example"):
        plan_areas(EXAMPLE["ages"], sizes, areas=["Upper Example"])
