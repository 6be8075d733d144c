"""A real `zgrade serve --collect` on loopback, which can be killed and started again."""

import os
import signal
import subprocess
import sys


class Server:
    def __init__(self, folder, log=None):
        self._folder, self._log, self._port = folder, log, "0"
        self.start()

    def start(self):
        """On the same port as before."""
        command = [sys.executable, "-m", "zgrade", "serve", self._folder, "--collect"]
        self._process = subprocess.Popen(
            [*command, "--port", self._port],
            stdout=subprocess.PIPE,
            stderr=self._log,
            encoding="utf-8",
            start_new_session=True,
        )
        line = self._process.stdout.readline()
        assert line.startswith("Serving at http://127.0.0.1:"), line
        self.url = line.split()[-1].rstrip("/")
        self._port = self.url.rpartition(":")[2]

    def close(self):
        """With its workers, and with no chance to tidy up."""
        with self._process as process:
            if process.returncode is not None:
                return
            if sys.platform == "win32":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], check=False)
            else:
                os.killpg(process.pid, signal.SIGKILL)
