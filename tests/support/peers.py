"""Other people's programs, to read our outputs and to feed our input. All of it stays on loopback."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import threading
import time
from pathlib import Path

from tests.support.needs import missing, need_program

PATIENCE_S = 60  # only a failing test waits this long
_NODE_MODULES = Path(__file__).parents[2] / ".peers" / "node_modules"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition):
    give_up_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < give_up_s
        time.sleep(0.02)
    return result


@contextlib.contextmanager
def udp_listener():
    """Gives an address, and a list that holds all its datagrams once the block has ended."""
    datagrams, done = [], threading.Event()

    def collect():
        while True:
            try:
                datagrams.append(listener.recv(1 << 16))
            except TimeoutError:
                if done.is_set():
                    return

    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(0.1)
        thread = threading.Thread(target=collect)
        thread.start()
        try:
            yield f"udp://127.0.0.1:{listener.getsockname()[1]}", datagrams
        finally:
            done.set()
            thread.join()


def signal_k(script, text):
    """Runs the script under Node with `lines` from the text, and returns what it passes to `answer`."""
    need_program("node", "nodejs")
    if not (_NODE_MODULES / "@signalk" / "nmea0183-signalk").is_dir():
        missing("Signal K's parser is not installed; .ci/run has the npm command")
    prelude = (
        "const lines = require('fs').readFileSync(0, 'utf8').split('\\r\\n').filter(Boolean);"
        "const answer = value => console.log(JSON.stringify(value));"
    )
    environment = os.environ | {"NODE_PATH": str(_NODE_MODULES)}
    done = subprocess.run(["node", "-e", prelude + script], input=text, capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@contextlib.contextmanager
def gpsd(device, port, *options):
    """On a pseudo-terminal or a URL, whose time gpsd never offers to NTP. Without -G it listens on loopback only."""
    program = shutil.which("gpsd", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        missing("gpsd is not installed (Debian's gpsd)")
    # Keep it apart from the shared memory and the message bus of any gpsd that this machine runs.
    apart = ["unshare", "--ipc"] * (subprocess.run(["unshare", "--ipc", "true"], capture_output=True).returncode == 0)
    environment = {"GPSD_SHM_KEY": "0x52545231", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}
    if isinstance(device, Path):
        device.chmod(0o666)  # it gives up root
        device = os.path.realpath(device)
    command = [*apart, program, "-N", "-n", "-S", str(port), *options, device]
    with subprocess.Popen(command, env=os.environ | environment, stderr=subprocess.DEVNULL) as daemon:
        try:
            until(lambda: _answers(port))
            yield daemon
        finally:
            daemon.kill()


def heard_through_gpsd(epochs):
    """What a client of a gpsd daemon is told, when the daemon reads these epochs of NMEA over TCP."""
    port, heard = free_port(), []
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        gpsd(f"tcp://127.0.0.1:{server.getsockname()[1]}", port, "-b"),
        socket.create_connection(("127.0.0.1", port), PATIENCE_S) as client,
        client.makefile("rb") as lines,
    ):
        server.settimeout(PATIENCE_S)
        client.sendall(b'?WATCH={"enable":true,"json":true,"nmea":true}\n')
        next(line for line in lines if b'"WATCH"' in line)
        with server.accept()[0] as source:
            for epoch in epochs:  # it echoes each sentence, which paces us
                source.sendall(epoch)
                last = epoch.splitlines()[-1]
                while not (line := next(lines)).startswith(last):
                    heard += [json.loads(line)] if line.startswith(b"{") else []
    return heard


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
