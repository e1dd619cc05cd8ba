"""python -m tests.fuzz TARGET SECONDS FOLDER: coverage-guided fuzzing; needs atheris.

It goes on after a fault, prints each kind once and saves its input as FOLDER/TARGET-N.
"""

import logging
import signal
import sys
import traceback
from pathlib import Path

import atheris

PATIENCE = 10  # CPU seconds for one input
# These targets go on to run a train, which is too slow when all of it is instrumented.
READERS = {
    "line": ["rbc_emulator.line", "etcs_stack.quantities"],
    "train": ["onboard_stub.profile", "onboard_stub.train_file", "etcs_stack.quantities"],
    "scenario_run": ["rbc_emulator.scenario.steps", "rbc_emulator.scenario.conditions"],
}


def _hang(*_):
    raise KeyboardInterrupt("too slow")  # nothing in the product swallows this one


def main(name, seconds, folder):
    ours = ["etcs_stack", "onboard_stub", "rbc_emulator"]
    with atheris.instrument_imports(include=READERS.get(name, ours)):
        from tests.fuzz.targets import TARGETS
    run, seeds = TARGETS[name]
    corpus = Path(folder, f"{name}-corpus")
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    seen = set()
    logging.disable()

    def one(data):
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
        try:
            run(data)
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(error, KeyboardInterrupt) and not error.args:
                raise
            last = traceback.extract_tb(error.__traceback__)[-1]
            kind = (type(error), last.filename, last.lineno, str(error)[:25])
            if kind not in seen:
                seen.add(kind)
                (path := Path(folder, f"{name}-{len(seen)}")).write_bytes(data)
                print(f"FAULT {path}", traceback.format_exc(limit=-5), sep="\n", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    signal.signal(signal.SIGVTALRM, _hang)
    longest = 40 + 2 * max(map(len, seeds()))
    options = [f"-max_total_time={seconds}", f"-max_len={longest}", "-len_control=0"]
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *options], one)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
