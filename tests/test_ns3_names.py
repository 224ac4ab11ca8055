"""Names that the newest ns-3 warns of, and that the versions built here accept in silence."""

import pytest

from programs import ROOT


@pytest.mark.parametrize("folder", ["examples", "lab", "ns3-module"])
def test_protocol_numbers_are_the_c_library_s(folder):
    """ns-3.49 deprecates PROT_NUMBER, which stops a build with warnings as errors."""
    sources = [path for kind in ("*.cc", "*.h") for path in (ROOT / folder).rglob(kind)]
    assert sources
    assert [path for path in sources if "::PROT_NUMBER" in path.read_text()] == []
