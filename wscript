"""Builds BMLRP as contrib/bmlrp of an ns-3 tree that uses waf (3.35)."""

import os
import shutil
import subprocess
from typing import Any

from waflib import TaskGen

# What cargo makes, from its target folder. The library comes first.
PRODUCTS = [
    "release/libbmlrp_lab.a",
    "cxxbridge/bmlrp-ffi/src/bridge.rs.h",
    "cxxbridge/bmlrp-lab/src/lib.rs.h",
    "cxxbridge/rust/cxx.h",
]
MODULES = ["energy", "internet", "traffic-control", "wifi"]
TEST_MODULES = ["csma", "flow-monitor", "mobility", "point-to-point"]


def configure(conf: Any) -> None:
    home = os.environ.get("CARGO_HOME", os.path.expanduser("~/.cargo"))
    folders = [*os.environ.get("PATH", "").split(os.pathsep), os.path.join(home, "bin")]
    if not conf.find_program("cargo", var="CARGO", path_list=folders, mandatory=False):
        conf.fatal(
            "BMLRP is written in Rust, and cargo was not found. Install Rust "
            "(https://rustup.rs), or name cargo with CARGO=PATH."
        )


def run_cargo(task: Any) -> int:
    """Builds the core. Waf goes by content, so an unchanged product rebuilds nothing."""
    root = task.generator.path
    target = os.path.abspath(
        os.environ.get("CARGO_TARGET_DIR") or root.get_bld().make_node("cargo").abspath()
    )
    status = subprocess.call(
        [*task.env.CARGO, "build", "--quiet", "--release", "--locked", "--package", "bmlrp-lab"],
        cwd=root.abspath(),
        env={**os.environ, "CARGO_TARGET_DIR": target},
    )
    if status == 0:
        for product, output in zip(PRODUCTS, task.outputs):
            shutil.copyfile(os.path.join(target, product), output.abspath())
    return status


@TaskGen.feature("ns3module")
@TaskGen.after_method("apply_link")
def link_bmlrp_core(module: Any) -> None:
    """Links the core into the module, and again whenever the core changes."""
    if core := getattr(module, "bmlrp_core", None):
        module.link_task.dep_nodes.append(core)
        module.env.append_value("LDFLAGS", [core.abspath(), "-lpthread", "-ldl", "-lm"])


def listed(bld: Any, kind: str) -> list[str]:
    """The files of one kind in the source lists."""
    return [
        f"{part}/{line.split()[1]}"
        for part in ("ns3-module", "lab")
        for line in bld.path.find_node(f"{part}/sources.txt").read().splitlines()
        if line.startswith(kind + " ")
    ]


def build(bld: Any) -> None:
    module = bld.create_ns3_module(
        "bmlrp", [*MODULES, *(TEST_MODULES if bld.env.ENABLE_TESTS else [])]
    )
    module.source = listed(bld, "source")
    bld.create_ns3_module_test_library("bmlrp").source = listed(bld, "test")
    bld(features="ns3header", module="bmlrp", source=listed(bld, "header"))

    if "ns3-bmlrp" in bld.env.NS3_ENABLED_CONTRIBUTED_MODULES:
        out = bld.path.get_bld().make_node("ffi")
        products = [out.make_node(product) for product in PRODUCTS]
        for product in products:
            product.parent.mkdir()
        bld(
            name="bmlrp-cargo",
            rule=run_cargo,
            target=products,
            always=True,
            before=["cxx"],
            export_includes=[out.make_node("cxxbridge")],
        )
        module.use.append("bmlrp-cargo")
        module.bmlrp_core = products[0]

    if bld.env.ENABLE_EXAMPLES:
        bld.recurse("examples")
