import os
import select
import socket
import termios
import threading
import time
from unittest.mock import Mock

import pytest

from rtraim.errors import ConfigError
from rtraim.outputs import courier
from rtraim.outputs.courier import Courier
from rtraim.outputs.destinations import Destination, network, open_destination, serial_line
from rtraim.outputs.messenger import Messenger
from rtraim.outputs.tally import Histogram


@pytest.fixture
def listener():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    warnings = []
    server = open_destination(f"tcp://:{address[1]}", warnings.append, baud=4800)
    yield server, lambda: socket.create_connection(address, timeout=5), warnings
    server.close()


def test_tcp_serves_several_clients_on_loopback_only(listener):
    server, connect, _ = listener
    assert server._listener.getsockname()[0] == "127.0.0.1"
    with connect() as one, connect() as two:
        connect().close()
        server.write(b"first\r\n")
        server.write(b"second\r\n")
        assert one.makefile("rb").read(15) == two.makefile("rb").read(15) == b"first\r\nsecond\r\n"


def test_a_client_that_does_not_read_is_dropped_and_the_other_loses_nothing(listener):
    server, connect, warnings = listener
    with connect() as _deaf, connect() as eager, eager.makefile("rb") as reader:
        for _ in range(20_000):
            server.write(b"x" * 499 + b"\n")
            assert len(reader.readline()) == 500
            if warnings:
                break
    assert len(warnings) == 1 and "not reading" in warnings[0]


def test_the_limit_on_clients(listener, monkeypatch):
    server, connect, warnings = listener
    monkeypatch.setattr(network, "MAX_TCP_CLIENTS", 1)
    with connect() as first, connect() as second:
        server.write(b"hello")
        assert (first.recv(9), second.recv(9)) == (b"hello", b"") and "refused" in warnings[0]


def test_udp():
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        sender = open_destination(f"udp://127.0.0.1:{receiver.getsockname()[1]}", print, baud=4800)
        sender.write(b"hello")
        assert receiver.recv(9) == b"hello"
        sender.close()


def test_a_long_epoch_is_split_between_sentences_to_fit_ethernet():
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        sender = open_destination(f"udp://:{receiver.getsockname()[1]}", print, baud=4800)
        sentence = b"$" + b"x" * 67 + b"\r\n"
        sender.write(sentence * 30)
        assert (receiver.recv(9999), receiver.recv(9999)) == (sentence * 21, sentence * 9)
        sender.close()


def test_a_serial_port_is_opened_again_after_an_unplug(tmp_path):
    def plug_in():
        ours, theirs = os.openpty()
        (tmp_path / "port").unlink(missing_ok=True)
        (tmp_path / "port").symlink_to(os.ttyname(theirs))
        return ours, theirs

    ends = plug_in()
    port = open_destination(str(tmp_path / "port"), print, baud=4800)
    port.write(b"one\r\n")
    assert os.read(ends[0], 99) == b"one\r\n"
    list(map(os.close, ends))
    with pytest.raises(OSError):
        port.write(b"lost\r\n")
    ends = plug_in()
    port.write(b"two\r\n")
    assert os.read(ends[0], 99) == b"\r\ntwo\r\n"
    port.close()
    list(map(os.close, ends))


@pytest.mark.parametrize(
    "name", ["tcp://127.0.0.1", "tcp://127.0.0.1:99999", "http://127.0.0.1:80", "udp://[:1", "/dev/ttyNONE"]
)
def test_bad_destinations(name):
    with pytest.raises(ConfigError):
        open_destination(name, print, baud=4800)


class Gate(Destination):
    """Blocks until it is opened."""

    def __init__(self):
        super().__init__("gate")
        self.opened, self.entered, self.written = threading.Event(), threading.Event(), []

    def write(self, data):
        self.entered.set()
        self.opened.wait()
        self.written.append(data)


def delivered(gate, carrier):
    gate.opened.set()
    carrier.finish()
    carrier.wait(time.monotonic() + 20)
    return gate.written


def test_a_blocked_destination_loses_the_oldest_and_says_so(monkeypatch):
    monkeypatch.setattr(courier, "MAX_QUEUED_BYTES", 3)
    gate, warnings = Gate(), []
    carrier = Courier(gate, warnings.append)
    carrier.write(b"0")
    gate.entered.wait()
    for digit in b"123456789":
        carrier.write(bytes([digit]))
    assert b"".join(delivered(gate, carrier)) == b"0789" and carrier.lost == 6 and "too slow" in warnings[0]


@pytest.mark.parametrize(("perishable", "expected"), [(True, [b"first"]), (False, [b"first", b"stale"])])
def test_stale_nmea_is_not_delivered(monkeypatch, perishable, expected):
    gate = Gate()
    carrier = Courier(gate, print, perishable)
    carrier.write(b"first")
    gate.entered.wait()
    carrier.write(b"stale")
    monkeypatch.setattr(courier, "PERISHABLE_AFTER_S", 0.0)
    assert delivered(gate, carrier) == expected


def test_a_bug_in_a_destination_is_reported_and_the_rest_is_delivered():
    gate, warnings = Gate(), []
    gate.wait_for_reader = Mock(side_effect=[KeyError("a bug"), None])
    carrier = Courier(gate, warnings.append)
    carrier.write(b"first")
    carrier.write(b"second")
    assert delivered(gate, carrier) == [b"second"] and carrier.lost == 1 and "KeyError: 'a bug'" in warnings[0]


def test_messages_are_not_repeated():
    shown = []
    messenger = Messenger(shown.append)
    for text in ("epochs lag by 2 s", "epochs lag by 3 s", "lost it"):
        messenger.say(text)
    messenger.forget()
    messenger.say("lost it")
    assert shown == ["rtraim: epochs lag by 2 s", "rtraim: lost it", "rtraim: lost it"]


def test_quantiles_in_constant_memory():
    histogram = Histogram()
    for value in range(1, 10_001):
        histogram.add(value)
    assert 5000 <= histogram.quantile(0.5) <= 5051 and histogram.quantile(1) == 10_000 and len(histogram._bins) < 1000


def test_a_named_pipes_next_reader_gets_nothing_old(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    losses = threading.Semaphore(0)
    carrier = Courier(open_destination(str(path), print), lambda text: losses.release(), perishable=True)
    first_reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    carrier.write(b"left unread\n")
    assert select.select([first_reader], [], [], 5)[0]
    os.close(first_reader)
    carrier.write(b"meets the broken pipe\n")
    assert losses.acquire(timeout=5)
    carrier.write(b"waits for a reader\n")
    time.sleep(1.1 * courier.PERISHABLE_AFTER_S)
    with path.open("rb") as reader:
        assert losses.acquire(timeout=5)
        carrier.write(b"fresh\n")
        carrier.finish()
        assert reader.read() == b"fresh\n"


def test_a_termios_error_is_a_loss_like_any_other(monkeypatch):
    monkeypatch.setattr("serial.Serial", Mock(side_effect=termios.error(5, "Input/output error")))
    with pytest.raises(OSError, match="Input/output"):
        serial_line.SerialDestination("port", 4800)
