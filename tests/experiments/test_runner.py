import os
import subprocess
import sys

import pytest

from kintown.experiments.runner import Runner


def test_tasks_that_lack_memory_go_again_with_fewer_jobs():
    jobs = "int(__import__('os').environ['KINTOWN_JOBS'])"
    large = f"1 if {jobs} == 1 else exec('raise MemoryError')"
    assert Runner(2).map(eval, [jobs, large, jobs]) == [2, 1, 2]


INTERRUPTED_BY_A_STARTING_WORKER = """
import os, signal
if __name__ == "__main__":
    from kintown.experiments.runner import Runner
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        Runner(2).map(abs, [1, 2, 3])
    except KeyboardInterrupt:
        print("stopped")
else:
    try:
        os.mkdir("sent")
        os.killpg(0, signal.SIGINT)
    except FileExistsError:
        pass
"""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_is_quiet_while_workers_start(tmp_path):
    (tmp_path / "study.py").write_text(INTERRUPTED_BY_A_STARTING_WORKER)
    result = subprocess.run(
        [sys.executable, "study.py"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        start_new_session=True,  # So that the signal reaches only the study and its workers.
        timeout=120,
    )
    assert (result.stdout, result.stderr) == ("stopped\n", "")
