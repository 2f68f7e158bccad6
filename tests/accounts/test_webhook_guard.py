"""The resolver and the connection are both mocks: nothing here opens a socket."""

from unittest.mock import Mock

import pytest

from accounts.webhooks import transport

INTERNAL = """127.0.0.1 127.9.9.9 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.0.7 100.64.0.1 224.0.0.1 240.0.0.1
    ::1 :: fe80::1%eth0 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 ::10.0.0.1 2002:a00:1:: 64:ff9b::a00:1"""
PUBLIC = "200.1.2.3"


@pytest.fixture
def network(monkeypatch):
    network = Mock()
    network.create_connection.side_effect = ConnectionRefusedError
    monkeypatch.setattr(transport, "socket", network)
    return network


def post(network, *addresses, allow_internal=False):
    network.getaddrinfo.return_value = [(0, 0, 0, "", (address, 443)) for address in addresses]
    transport.post("https://hooks.test.invalid/", b"", {}, allow_internal=allow_internal)


@pytest.mark.parametrize("address", INTERNAL.split())
def test_a_name_with_any_internal_address_is_never_connected_to(network, address):
    with pytest.raises(transport.InternalAddress):
        post(network, PUBLIC, address)
    network.create_connection.assert_not_called()


@pytest.mark.parametrize(("address", "allowed"), [(PUBLIC, False), ("2800:1::1", False), ("10.1.2.3", True)])
def test_the_connection_goes_to_the_very_address_that_was_checked(network, address, allowed):
    with pytest.raises(ConnectionRefusedError):
        post(network, address, allow_internal=allowed)
    network.getaddrinfo.assert_called_once()
    network.create_connection.assert_called_once_with((address, 443), 5)
