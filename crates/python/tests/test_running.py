"""Long calls leave Python free, show progress and stop, and so does the command."""

import os
import random
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import rulemill
from conftest import CORPUS, Triple, command

SCRIPT = Path(sysconfig.get_path("scripts"), "rulemill")
LINE = "a b ||| x y ||| 0-0 1-1\n"


def random_triples(count: int) -> list[Triple]:
    words, positions = [f"w{number}" for number in range(500)], range(12)
    choices = random.Random(1).choices
    links = [(position, position) for position in positions]
    return [
        (" ".join(choices(words, k=12)), " ".join(choices(words, k=12)), links)
        for _ in range(count)
    ]


def test_python_runs_during_a_call() -> None:
    """The job can end only if another thread of Python feeds it."""
    os.mkfifo("pipe")

    def feed() -> None:
        with open("pipe", "w") as pipe:
            for _ in range(3):
                time.sleep(0.05)
                print(LINE, end="", file=pipe, flush=True)

    threading.Thread(target=feed).start()
    assert rulemill.stats("pipe").pairs == 3


def test_calls_on_several_threads_agree(triples: list[Triple]) -> None:
    def work(_: int) -> object:
        return list(rulemill.extract(triples)), [rulemill.rules(*t, kind="phrase") for t in triples]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == [work(0)] * 8


def test_progress(triples: list[Triple], capsys: pytest.CaptureFixture[str]) -> None:
    seen: list[rulemill.Progress] = []
    rulemill.stats(triples, progress=seen.append)
    assert (seen[-1].phase, seen[-1].items, seen[-1].unit) == ("reading", len(triples), "pairs")
    rulemill.stats(triples, progress=True)
    assert "reading" in capsys.readouterr().err


def test_an_error_in_the_progress_function_stops_the_job() -> None:
    def stop(_: rulemill.Progress) -> None:
        raise KeyError

    with pytest.raises(KeyError):
        rulemill.extract(random_triples(20_000), kind="hiero", output="table", progress=stop)
    assert os.listdir() == ["data-samples"]


def test_an_abandoned_iterator_stops_its_job() -> None:
    entries = rulemill.extract(random_triples(500), kind="phrase", stats="stats")
    next(entries)
    del entries
    assert os.listdir() == ["data-samples"]


@pytest.mark.parametrize(
    "program",
    [
        [sys.executable, "-c", "import rulemill; rulemill.extract('pipe', output='table')"],
        [SCRIPT, "extract", "--bitext", "pipe", "-o", "table"],
    ],
)
def test_ctrl_c_stops_the_work_and_leaves_no_file(program: list[str]) -> None:
    os.mkfifo("pipe")
    # A background job of a shell inherits an ignored SIGINT, unlike a program on a terminal.
    process = subprocess.Popen(
        program,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with open("pipe", "w") as pipe:
        print(LINE, end="", file=pipe, flush=True)
        process.send_signal(signal.SIGINT)
        _, said = process.communicate(timeout=60)
    assert process.returncode == -signal.SIGINT
    assert ("KeyboardInterrupt" in said) == (program[0] == sys.executable)
    assert sorted(os.listdir()) == ["data-samples", "pipe"]


def test_the_command_is_installed() -> None:
    def run(line: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([SCRIPT, *line.split()], capture_output=True, text=True)

    assert run(f"extract {CORPUS}").stdout == command(f"extract {CORPUS}") != ""
    assert run("--version").stdout == f"rulemill {rulemill.__version__}\n"
    assert (run("extract --bitext absent").returncode, run("extract --absent").returncode) == (1, 2)


def test_a_closed_pipe_ends_the_command_quietly() -> None:
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run(
        [SCRIPT, "extract", "-q", *CORPUS.split()], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")
