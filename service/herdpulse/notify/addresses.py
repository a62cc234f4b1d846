"""Which addresses an endpoint may reach: public ones, and those that the operator lists."""

from collections.abc import Collection
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_network
from typing import TypeAlias

Address: TypeAlias = IPv4Address | IPv6Address
Networks: TypeAlias = Collection[IPv4Network | IPv6Network]

_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")
# Not public, though some versions of Python call them global.
_SPECIAL = tuple(
    ip_network(network)
    for network in (
        "168.63.129.16/32",  # Azure's platform services
        "192.0.0.0/24",  # protocol assignments
        "192.88.99.0/24",  # 6to4 relays
        "2002::/16",  # 6to4
        "3fff::/20",  # documentation
    )
)


def may_reach(address: Address, allowed: Networks) -> bool:
    """Whether to connect to `address`. An IPv4 address wrapped in IPv6 is judged as itself."""
    inner = _unwrapped(address)
    return _is_public(inner) or any(address in each or inner in each for each in allowed)


def refusal(host: object) -> str:
    """Why a host that `may_reach` refuses is not called, and how to change that."""
    return f"{host} is not a public address: to use it, list its network in HERDPULSE_WEBHOOK_ALLOW"


def _unwrapped(address: Address) -> Address:
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def _is_public(address: Address) -> bool:
    unicast = address in _GLOBAL_UNICAST if address.version == 6 else not address.is_multicast
    return unicast and address.is_global and not any(address in each for each in _SPECIAL)
