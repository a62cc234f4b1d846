"""The address rule as pure functions: nothing here is looked up or connected to."""

from ipaddress import ip_address, ip_network

import pytest

from herdpulse.errors import InputError
from herdpulse.notify.addresses import may_reach
from herdpulse.notify.urls import check_web_url, likely_channel

NOT_PUBLIC = """
    0.0.0.0 127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 192.0.0.192
    198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255
    :: ::1 fe80::1 fd00::1 fec0::1 ff0e::1 ::10.1.2.3 ::ffff:10.1.2.3 ::ffff:100.64.0.1
    64:ff9b::10.1.2.3 64:ff9b:1::1 2002:a01:203:: 2001::1 2001:db8::1
"""


def test_only_public_addresses_may_be_reached_by_default():
    assert [text for text in NOT_PUBLIC.split() if may_reach(ip_address(text), [])] == []
    for text in ("93.184.216.34", "2a01:4f8::1", "::ffff:93.184.216.34", "64:ff9b::93.184.216.34"):
        assert may_reach(ip_address(text), [])


def test_the_allow_list_opens_its_own_networks_and_no_others():
    allowed = [ip_network("10.1.0.0/16"), ip_network("fd00::/8")]
    reachable = [text for text in NOT_PUBLIC.split() if may_reach(ip_address(text), allowed)]
    assert reachable == ["10.1.2.3", "fd00::1", "::ffff:10.1.2.3", "64:ff9b::10.1.2.3"]


@pytest.mark.parametrize(
    "host", ["10.1.2.3", "[::1]", "LOCALHOST.", "a.localhost", "127.1", "0x7f000001", "me@0"]
)
def test_a_plainly_private_url_is_refused_with_no_look_up(host):
    with pytest.raises(InputError, match="HERDPULSE_WEBHOOK_ALLOW"):
        check_web_url(f"http://{host}/", [])


@pytest.mark.parametrize(
    "url",
    ["", "ftp://a/", "http://", "http://a:0/", "http://a:70000/", "http://a..b/", "http://a b/"],
)
def test_a_malformed_url_is_refused(url):
    with pytest.raises(InputError, match="must look like"):
        check_web_url(url, [])


def test_a_url_suggests_its_channel():
    urls = ["https://ntfy.example/cows", "https://farm.example/ntfy.php", "tgram://1:a/2"]
    assert [likely_channel(url) for url in urls] == ["ntfy", "webhook", "apprise"]
