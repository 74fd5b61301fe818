"""A file's options are no part of its path, on any operating system."""

import ntpath
import pickle
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from kintown.experiments.runner import cluster
from kintown.model import Settings, scenarios, setting_kinds

OPTIONS = ["#where=A/B", "#where=a//b/../c/.", "#sheet=2020/", "#column=x\\y. "]
WINDOWS = SimpleNamespace(path=ntpath)


@pytest.mark.parametrize("options", OPTIONS)
def test_options_survive_being_made_absolute(tmp_path, monkeypatch, options):
    (file := tmp_path / "q.csv").touch()
    monkeypatch.chdir(tmp_path)
    assert Settings.of({"mortality": f"./q.csv{options}"}).mortality == f"{file}{options}"
    found = scenarios.beside(tmp_path / "s.toml", "mortality", f"./q.csv{options}")
    assert found == f"{file}{options}"


@pytest.mark.parametrize("options", OPTIONS)
def test_options_survive_on_windows(monkeypatch, options):
    monkeypatch.setattr(setting_kinds, "os", WINDOWS)
    monkeypatch.setattr(scenarios, "os", WINDOWS)
    monkeypatch.setattr(scenarios, "Path", PureWindowsPath)
    found = scenarios.beside(PureWindowsPath("C:/a/s.toml"), "mortality", f"../b/q.csv{options}")
    assert Settings.of({"mortality": found}).mortality == rf"C:\b\q.csv{options}"


def test_a_windows_client_sends_its_files_to_other_workers(tmp_path, monkeypatch):
    class WindowsFile(PureWindowsPath):
        def read_bytes(self):
            return self.drive.encode()

    task = {"mortality": r"C:\a\q.csv#where=A/B", "fertility": r"\\host\share\a\q.csv", "end": 5}
    with monkeypatch.context() as client:
        client.setattr(cluster, "os", WINDOWS)
        client.setattr(cluster, "PurePath", PureWindowsPath)
        client.setattr(cluster, "wpp_folder", lambda: PureWindowsPath("C:/data/wpp2019"))
        files = [WindowsFile("C:/a/q.csv"), WindowsFile(task["fertility"])]
        sent = pickle.dumps((cluster._InputCopies(files), cluster._portable(task)))
    copies, task = pickle.loads(sent)
    copies.setup(SimpleNamespace(local_directory=tmp_path))
    received = copies.run(dict, task)
    file, options = received["mortality"].split("#")
    assert (Path(file).read_text(), options, received["end"]) == ("C:", "where=A/B", 5)
    assert Path(received["fertility"]).read_text() == r"\\host\share"
