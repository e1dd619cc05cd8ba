"""rbc-emulator as a user runs it: in a process of its own."""

import queue
import re
import subprocess
import sys
import threading

COMMAND = [sys.executable, "-m", "rbc_emulator"]
PATIENCE = 120  # seconds; only there so that a fault cannot hang the suite


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


class Running:
    """A command that goes on, such as `serve`. `lines` has both of its outputs."""

    def __init__(self, *arguments, **options):
        self.process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        self.lines = []
        self._unread = queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line)
            self._unread.put(line)
        self._unread.put(None)

    def expect(self, pattern):
        """The match in the next line that has one."""
        while line := self._unread.get(timeout=PATIENCE):
            if found := re.search(pattern, line):
                return found
        raise AssertionError(f"ended without {pattern!r}:\n{''.join(self.lines[-30:])}")

    def port(self, words="listening on"):
        return int(self.expect(rf"{words} \S*127\.0\.0\.1:(\d+)")[1])

    def wait(self):
        status = self.process.wait(PATIENCE)
        self._reader.join(PATIENCE)
        return status

    @property
    def output_has_ended(self):
        return not self._reader.is_alive()

    def stop(self):
        self.process.terminate()
        return self.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.wait()
        self.process.stdout.close()
