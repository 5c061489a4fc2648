//! A crate under the target folder that depends on flowfuse, and cargo commands run in it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, io};

/// Each build is timed this many times, and the best counts.
const RUNS: usize = 3;

pub struct Scratch {
    folder: PathBuf,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("build-cost");
        fs::create_dir_all(folder.join("src"))?;
        fs::create_dir_all(folder.join("examples"))?;
        let manifest = format!(
            "[workspace]\n\
             [package]\nname = 'subject'\nedition = '2024'\n\
             [dependencies]\nflowfuse = {{ path = {workspace:?} }}\n\
             [dev-dependencies]\nfastrand = '2'\n"
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Self { folder })
    }

    /// The seconds that `cargo` takes on a library of this source, its dependencies being built.
    pub fn time(&self, arguments: &[&str], source: &str) -> io::Result<f64> {
        let library = self.folder.join("src/lib.rs");
        fs::write(&library, "")?;
        self.cargo(arguments)?;
        let mut best = f64::INFINITY;
        for _ in 0..RUNS {
            fs::write(&library, source)?;
            let start = Instant::now();
            self.cargo(arguments)?;
            best = best.min(start.elapsed().as_secs_f64());
        }
        Ok(best)
    }

    /// Runs a program in an unoptimised build, and returns what it prints.
    pub fn run_debug(&self, source: &str) -> io::Result<String> {
        fs::write(self.folder.join("src/lib.rs"), "")?;
        fs::write(self.folder.join("examples/program.rs"), source)?;
        self.cargo(&["run", "--example", "program"])
    }

    fn cargo(&self, arguments: &[&str]) -> io::Result<String> {
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .args(["--quiet", "--offline", "--target-dir", "target"])
            .env("CARGO_INCREMENTAL", "0")
            .current_dir(&self.folder)
            .output()?;
        if !output.status.success() {
            return Err(io::Error::other(String::from_utf8_lossy(&output.stderr)));
        }
        String::from_utf8(output.stdout).map_err(io::Error::other)
    }
}
