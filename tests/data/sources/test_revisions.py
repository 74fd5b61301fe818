"""The 2024 revision. Its real files are converted once, into the user's cache."""

import hashlib
import json
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import rdata

from kintown.data import InputError
from kintown.data.sources import wpp2024, wpp_files
from kintown.data.sources.wpp import country_names, published_events, un_country
from kintown.experiments.run_files import repeat_run, write_run
from kintown.experiments.runner import cluster
from kintown.model import TownModel
from tests.helpers import kintown


@pytest.fixture
def both(public_data):
    return public_data("wpp2019"), public_data("wpp2024")


@pytest.fixture
def invented(tmp_path, monkeypatch):
    """Two countries and the world, with rows out of order and years as text."""
    rows = [(c, str(y), age) for y in (2030, 2025) for c in (900, 8, 4) for age in ("5-9", "10-14")]
    table = pd.DataFrame(rows, columns=["country_code", "year", "age"])
    table = table.astype({"year": object, "age": object}).assign(popF=np.arange(12.0))
    (folder := tmp_path / "wpp2024").mkdir()
    rdata.write_rda(folder / "people.rda", {"people": table})
    (folder / "UNlocations.txt").write_text("name\tcountry_code\nWorld\t900\nA\t4\nB\t8\n")
    sums = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in folder.iterdir()}
    monkeypatch.setattr(wpp_files, "CHECKSUMS_2024", sums)
    monkeypatch.setattr(wpp_files.pooch, "os_cache", lambda _: tmp_path / "cache")
    return folder


def test_tables_are_converted_once_and_again_only_if_the_copy_is_unfit(
    invented, tmp_path, monkeypatch, capsys
):
    def converts():
        tables = wpp2024._tables.__wrapped__(invented)
        assert tables["names"] == {4: "A", 8: "B"}
        assert tables["columns"]["people popF"].tolist() == [[[10, 11], [4, 5]], [[8, 9], [2, 3]]]
        return "Converting" in capsys.readouterr().err

    assert [converts(), converts()] == [True, False]
    assert len(list(invented.iterdir())) == 2
    (tmp_path / "cache/wpp2024-converted.npz").write_bytes(b"damaged")
    assert [converts(), converts()] == [True, False]
    monkeypatch.setattr(wpp2024, "FORMAT", 2)
    assert [converts(), converts()] == [True, False]
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()  # Now nothing can be kept.
    assert [converts(), converts()] == [True, True]


def test_the_figures_are_the_published_ones(both):
    """World Population Prospects 2024: India in mid-2025, and Japan in 2100 by variant."""
    assert len(country_names(2024)) == 236
    assert un_country("India", revision=2024).pyramid(2025).sum() == pytest.approx(1.4639e9, 1e-4)
    japan = [un_country("Japan", each, 2024) for each in ("low", "medium", "high")]
    assert [each.people[-1].sum() / 1e6 for each in japan] == pytest.approx([53, 77, 106.5], 0.01)
    assert [5 * each.fertility[-1].sum() for each in japan] == pytest.approx(
        [0.97, 1.47, 1.97], 0.01
    )


@pytest.mark.parametrize("name", ["Norway", "India", "Brazil"])
def test_the_rates_lead_to_the_published_births_and_deaths(both, name):
    country = un_country(name, revision=2024)
    projected = country.project()
    births, deaths = published_events(country)
    assert projected.births == pytest.approx(births, rel=0.02)
    assert projected.deaths == pytest.approx(deaths, rel=0.03)


def test_every_country_has_the_same_region_in_both_revisions(both):
    old, new = (
        {
            code: ((c := un_country(code, revision=year)).region, c.area)
            for code in country_names(year)
        }
        for year in (2019, 2024)
    )
    assert all(isinstance(name, str) for place in (old | new).values() for name in place)
    assert old.items() - new.items() == {(830, ("Northern Europe", "Europe"))}  # Channel Islands
    assert new[356] == ("Southern Asia", "Asia")
    assert new[124] == ("Northern America", "Northern America")
    assert len({region for region, _ in new.values()}) == 22


def test_names_go_by_the_revision(both):
    assert un_country("Turkey", revision=2024).code == un_country("Türkiye").code == 792
    assert un_country("Kosovo", revision=2024).code == 412
    with pytest.raises(InputError, match="revision=2024"):
        un_country("Kosovo")


def test_a_run_keeps_its_revision_and_older_records_mean_2019(both, tmp_path):
    options = ["--country", "Japan", "--revision", 2024, "--population", 50, "--save-every", 10]
    result = kintown("run", *options, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    assert "revision=2024" not in result.stdout
    for model in (TownModel.load(tmp_path), repeat_run(tmp_path / "run.json")):
        assert (model.sources.country.revision, model.sources.country.area) == (2024, "Asia")
    with pytest.raises(InputError, match="cannot change now"):
        TownModel.load(tmp_path, revision=2019)

    write_run(TownModel(country="Japan", initial_population=50), tmp_path, overwrite=True)
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    del record["settings"]["revision"]
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert any("revision=2024" in note.remedy for note in repeat_run(tmp_path / "run.json").notes)


@pytest.mark.parametrize("revision", [2019, 2024])
def test_a_worker_is_sent_all_that_it_reads(both, tmp_path, monkeypatch, revision):
    monkeypatch.setenv("KINTOWN_DATA", str(both[0].parent))  # To be put back afterwards.
    sources = TownModel(country="Fiji", revision=revision, initial_population=0).sources
    copies = cluster._InputCopies(sources.files)
    copies.setup(SimpleNamespace(local_directory=tmp_path))
    there = copies.run(lambda name: un_country(name, revision=revision), "Fiji")
    assert all(file.startswith(str(tmp_path)) for file in there.files)
    assert (there.region, there.people.sum()) == ("Melanesia", sources.country.people.sum())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"revision": 2022}, "2019 or 2024"),
        ({"revision": "2024"}, "Set country"),
        ({"revision": 2024, "country": "example"}, "Set country"),
    ],
)
def test_a_revision_that_makes_no_sense_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        TownModel(**settings)
