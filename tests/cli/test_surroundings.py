import io
import os
import sys

import pytest

from kintown import cli
from kintown.cli.encoding import print_in_any_encoding
from tests.helpers import kintown_apart


@pytest.mark.parametrize(
    ("encoding", "printed"), [("ascii", r"a -> 1 +/- 2 \u0141"), ("cp1252", r"a -> 1 ± 2 \u0141")]
)
def test_signs_that_the_output_lacks_are_spelled_out(monkeypatch, encoding, printed):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), encoding))
    print_in_any_encoding()
    print("a → 1 ± 2 Ł", end="", flush=True)
    assert sys.stdout.buffer.getvalue().decode(encoding) == printed


def test_a_run_prints_in_ascii_and_names_the_encoding_of_every_file(tmp_path):
    strict = {"PYTHONIOENCODING": "ascii", "PYTHONWARNDEFAULTENCODING": "1"}
    arguments = ["run", "--population", 50, "--end", 2021, "--out", tmp_path]
    result = kintown_apart(*arguments, env=os.environ | strict)
    assert result.returncode == 0, result.stderr
    assert " -> " in result.stdout
    warned = [line for line in result.stderr.splitlines() if "EncodingWarning" in line]
    assert [line for line in warned if "site-packages" not in line] == []


def test_running_out_of_memory_gives_one_message(monkeypatch, capsys):
    monkeypatch.setattr(cli, "app", lambda **_: bytearray(2**62))
    for name in ("gc.set_threshold", "atexit.register", "kintown.cli.print_in_any_encoding"):
        monkeypatch.setattr(name, lambda *_: None)
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert capsys.readouterr().err.startswith("Error: Out of memory. Use fewer people")
