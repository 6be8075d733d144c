"""A real `zgrade serve --collect` on loopback, which can be killed and started again."""

import os
import signal
import socket
import subprocess
import sys


class Server:
    """It has a prefix in its address, as behind a proxy."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}/zgrade"
        self._arguments = folder, "--collect", "--port", str(port), "--url", self.url
        self.start()

    def start(self):
        command = [sys.executable, "-m", "zgrade", "serve", *self._arguments]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True)
        line = self._process.stdout.readline()
        assert line.startswith(b"Serving at"), line

    def close(self):
        """With its workers, and with no chance to tidy up."""
        with self._process as process:
            if process.returncode is not None:
                return
            if sys.platform == "win32":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], check=False)
            else:
                os.killpg(process.pid, signal.SIGKILL)
