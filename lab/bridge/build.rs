//! Generates and compiles the C++ half of the bridge.

fn main() {
    cxx_build::bridge("src/lib.rs")
        .std("c++17")
        .compile("bmlrp-lab-bridge");
    println!("cargo:rerun-if-changed=src/lib.rs");
}
