//! Fills both targets' corpora with real frames and routing headers.

use std::{fs, io, path::Path};

fn main() -> io::Result<()> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus");
    for (number, seed) in bmlrp_fuzz::hostile::seeds().into_iter().enumerate() {
        for (target, input) in [("decoder", seed.bytes), ("router", seed.script)] {
            fs::create_dir_all(corpus.join(target))?;
            fs::write(corpus.join(target).join(format!("seed-{number}")), input)?;
        }
    }
    Ok(())
}
