import socket

from rtraim.live.serial_port import SerialPort


def test_a_network_port_probes_its_server():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = SerialPort(f"socket://127.0.0.1:{server.getsockname()[1]}", 9600)
        assert port._port._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        port.close()
