"""What `make install` leaves, used as someone without the checkout would."""

import json
import os
import re
import shutil
import sys
import time
from pathlib import Path

import pytest

from programs import ROOT, build_flags, run

pytestmark = pytest.mark.ns3

RING = 'node 2 got "the short way" after 2 hops\nnode 2 got "the long way" after 4 hops\n'


def assert_independent(program):
    libraries = run("ldd", program, env={"PATH": os.defpath}).stdout
    assert "not found" not in libraries
    assert f"{ROOT}/" not in libraries


def test_nothing_refers_to_the_checkout(prefix):
    for program in ("bmlrp", "bmlrp-compare", "bmlrp-example"):
        assert_independent(prefix / "bin" / program)
    for path in [*prefix.glob("lib/pkgconfig/*"), *prefix.glob("lib/cmake/bmlrp/*")]:
        assert not re.search(re.escape(str(ROOT)) + r"\b", path.read_text())
    assert [path for path in prefix.rglob("*") if not path.resolve().is_relative_to(prefix)] == []


def test_no_program_holds_the_day_of_its_build(prefix):
    """It would make a campaign redo its runs after the same sources are built again."""
    epoch = time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", 0)))
    fixed = time.strftime("%b %e %Y", epoch).encode()
    for path in [prefix / "bin/bmlrp", prefix / "bin/bmlrp-compare", *prefix.glob("lib/*.so")]:
        dates = re.findall(rb"[A-Z][a-z]{2} [ \d]\d \d{4}(?=\0)", path.read_bytes())
        assert set(dates) <= {fixed}, f"{path.name} is dated; try `make clean`"


def test_the_programs_run_in_an_empty_environment(prefix, tmp_path):
    def output(name, *arguments):
        return run(prefix / "bin" / name, *arguments, env={}, cwd=tmp_path).stdout

    assert output("bmlrp-compare", "--nodes=3").splitlines()[1].startswith("1,bmlrp,classic,")
    assert json.loads(output("bmlrp", "degrees", "--nodes", "64", "--json"))["degrees"][0] > 1


def test_a_campaign_runs_from_the_prefix(prefix, tmp_path):
    (tmp_path / "tiny.yaml").write_text("scenario: static-4\nprotocols: [bmlrp, olsr]\nruns: 1\n")
    environment = {"PATH": os.defpath, "HOME": str(tmp_path), "BMLRP_PYTHON": sys.executable}
    run(prefix / "bin/bmlrp-campaign", "tiny.yaml", env=environment, cwd=tmp_path)
    (report,) = tmp_path.rglob("report.html")
    assert "olsr" in report.read_text().lower()


@pytest.mark.parametrize(
    ("package", "compiler", "source", "expected"),
    [
        ("ns3-bmlrp", ["c++", "-include", "ns3/bmlrp-module.h"], "bmlrp-example.cc", "10 of 10"),
        ("bmlrp", ["cc", "-std=c99", "-Wall", "-Wextra", "-Werror"], "bmlrp-host.c", RING),
    ],
    ids=["ns-3", "c"],
)
def test_pkg_config_alone_builds_a_program(prefix, tmp_path, package, compiler, source, expected):
    shutil.copy(ROOT / "examples" / source, tmp_path)
    run(*compiler, source, *build_flags(prefix, package), "-o", "program", cwd=tmp_path)
    assert_independent(tmp_path / "program")
    assert expected in run(tmp_path / "program", env={}).stdout


def test_a_program_with_lte_links(prefix, tmp_path):
    (tmp_path / "lte.cc").write_text(
        '#include "ns3/lte-spectrum-value-helper.h"\n'
        "int main() { return ns3::LteSpectrumValueHelper::GetCarrierFrequency(100) / 1e9; }"
    )
    run("c++", "lte.cc", *build_flags(prefix), "-o", "program", cwd=tmp_path)
    run(tmp_path / "program", status=2)


def test_the_cmake_package_builds_programs(prefix, tmp_path):
    cmake = shutil.which("cmake", path=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    for source in ("bmlrp-example.cc", "bmlrp-host.c"):
        shutil.copy(ROOT / "examples" / source, tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        """
        cmake_minimum_required(VERSION 3.20)
        project(user C CXX)
        find_package(bmlrp 0.1 REQUIRED)
        add_executable(example bmlrp-example.cc)
        target_link_libraries(example bmlrp::ns3)
        add_executable(host bmlrp-host.c)
        target_link_libraries(host bmlrp::c)
        """
    )
    run(cmake, "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    run(cmake, "--build", "build", cwd=tmp_path)
    assert_independent(tmp_path / "build/example")
    assert "10 of 10" in run(tmp_path / "build/example", env={}).stdout
    assert run(tmp_path / "build/host", env={}).stdout == RING
