"""An exception that nothing was written for is reported, and the thread's job goes on."""

import time
from unittest.mock import Mock

from rtraim import Report
from rtraim.cli import screen
from rtraim.live import link
from rtraim.live.setup import Wishes
from rtraim.outputs.messenger import Messenger


def first_arrival(wishes, show):
    reader = link.Link("port", 9600, wishes, Messenger(show))
    reader.start()
    try:
        return reader.take(30)[0].data
    finally:
        reader.stop()


def sending_port():
    return Mock(read=lambda: time.sleep(0.01) or b"x")


def test_a_failed_set_up_does_not_stop_the_reading(monkeypatch):
    monkeypatch.setattr(link, "SerialPort", Mock(return_value=sending_port()))
    monkeypatch.setattr(link.Configurator, "run", Mock(side_effect=KeyError("no such key")))
    said = []
    assert first_arrival(Wishes(), said.append).startswith(b"x")
    assert "setting up port" in said[0] and "KeyError: 'no such key'" in said[0]


def test_a_failed_read_opens_the_port_again(monkeypatch):
    broken = Mock(read=Mock(side_effect=TypeError("a bug")))
    monkeypatch.setattr(link, "SerialPort", Mock(side_effect=[broken, sending_port()]))
    monkeypatch.setattr(link, "_RETRY_S", 0.01)
    said = []
    assert first_arrival(None, said.append).startswith(b"x")
    assert "TypeError: a bug" in said[0] and broken.close.called


def test_a_callback_that_fails_does_not_stop_the_reading(monkeypatch, caplog):
    monkeypatch.setattr(link, "SerialPort", Mock(side_effect=[OSError("no such port"), sending_port()]))
    monkeypatch.setattr(link, "_RETRY_S", 0.01)
    assert first_arrival(None, Mock(side_effect=ValueError("a bug"))).startswith(b"x")
    assert "no such port" in caplog.text and "ValueError: a bug" in caplog.text


def test_a_failed_view_says_that_it_is_stale_and_goes_on_in_plain_lines(monkeypatch, capsys):
    monkeypatch.setattr(screen, "Live", Mock(side_effect=ValueError("a bug")))
    view = screen.Screen("title")
    view.add(Report())
    view.close()
    said = capsys.readouterr().err
    assert "out of date" in said and "ValueError: a bug" in said and "UNAVAILABLE" in said
