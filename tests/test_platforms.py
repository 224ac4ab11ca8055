"""Where the ns3 wheel does not exist, the default install stops with the remedy."""

import platform

import pytest

import get_ns3


@pytest.mark.parametrize(
    ("system", "machine", "library", "named"),
    [
        ("Linux", "aarch64", ("glibc", "2.36"), "Linux on aarch64"),
        ("Darwin", "x86_64", ("", ""), "Darwin on x86_64 with no glibc. "),
        ("Linux", "x86_64", ("glibc", "2.17"), "with glibc 2.17"),
    ],
)
def test_make_stops_before_it_downloads(monkeypatch, tmp_path, system, machine, library, named):
    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(platform, "libc_ver", lambda: library)
    with pytest.raises(SystemExit, match=f"{named}.*NS3_PREFIX"):
        get_ns3.main("3.44.post0", tmp_path / "deps/ns3")
    assert list(tmp_path.iterdir()) == []
