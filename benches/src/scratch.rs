//! A crate under the target folder that depends on flowfuse, and cargo commands run in it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, io};

/// Each build is timed this many times, and the best counts.
const RUNS: usize = 3;

pub struct Scratch {
    folder: PathBuf,
    /// What rustc is given for every crate.
    pub flags: Option<&'static str>,
}

impl Scratch {
    pub fn new(folder: PathBuf) -> io::Result<Self> {
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let scratch = Self { folder, flags: None };
        let manifest = format!(
            "[workspace]\n\
             [package]\nname = 'subject'\nedition = '2024'\n\
             [dependencies]\nflowfuse = {{ path = {workspace:?} }}\n\
             [dev-dependencies]\nfastrand = '2'\nfoldhash = '0.2'\nitertools = '0.16'\n"
        );
        scratch.write("Cargo.toml", &manifest)?;
        scratch.write("src/lib.rs", "")?;
        fs::copy(workspace.join("Cargo.lock"), scratch.folder.join("Cargo.lock"))?;
        Ok(scratch)
    }

    pub fn write(&self, file: &str, text: &str) -> io::Result<()> {
        let path = self.folder.join(file);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, text)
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
        self.write("src/lib.rs", "")?;
        self.write("examples/program.rs", source)?;
        self.cargo(&["run", "--example", "program"])
    }

    /// What cargo prints.
    pub fn cargo(&self, arguments: &[&str]) -> io::Result<String> {
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .args(["--quiet", "--offline", "--target-dir", "target"])
            .env("CARGO_INCREMENTAL", "0")
            .envs(self.flags.map(|flags| ("RUSTFLAGS", flags)))
            .current_dir(&self.folder)
            .output()?;
        if !output.status.success() {
            eprintln!("{}", String::from_utf8_lossy(&output.stderr));
            return Err(io::Error::other("cargo failed"));
        }
        String::from_utf8(output.stdout).map_err(io::Error::other)
    }
}
