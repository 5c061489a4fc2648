//! Builds flowfuse, with strips, and the harness, so that a batch needs only one call of rustc.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::driver::toolchain::{LONG_CAMPAIGN, PACKAGE, tool};

const SETTINGS: [&str; 5] = [
    "profile.dev.debug=false",
    "profile.dev.incremental=false",
    "profile.dev.build-override.opt-level=1",
    "profile.dev.build-override.debug-assertions=false",
    "profile.dev.package.flowfuse-macros.debug-assertions=true",
];

pub struct Libraries {
    /// Cargo's target directory, which is kept from run to run.
    target: PathBuf,
    /// This run's files, which are removed at its end.
    pub scratch: PathBuf,
}

impl Libraries {
    pub fn build(directory: &Path, checkout: Option<&Path>, functions: u64) -> io::Result<Self> {
        // Cargo names a workspace's files by relative path, so two checkouts cannot share its directory.
        let name = checkout.map(fs::canonicalize).transpose()?.unwrap_or_default();
        let name = name.to_string_lossy().replace(|letter: char| !letter.is_alphanumeric(), "-");
        let target = if checkout.is_some() {
            directory.join(format!("functions{name}"))
        } else {
            directory.to_owned()
        };
        let libraries = Self { scratch: target.join(format!("run-{}", std::process::id())), target };
        fs::create_dir_all(&libraries.scratch)?;

        let mut cargo = Command::new(tool("CARGO", "cargo"));
        cargo.current_dir(checkout.unwrap_or(Path::new(PACKAGE)));
        cargo.args(["build", "--quiet", "--lib", "-p", "flowfuse", "--features", "debug-strips"]);
        cargo.args(SETTINGS.iter().flat_map(|setting| ["--config", setting]));
        if functions < LONG_CAMPAIGN {
            cargo.args(["--config", "profile.dev.package.flowfuse-macros.opt-level=0"]);
        }
        succeed(cargo.arg("--target-dir").arg(&libraries.target), "Cargo could not build flowfuse")?;
        fs::copy(
            libraries.target.join("debug/libflowfuse.rlib"),
            libraries.scratch.join("libflowfuse.rlib"),
        )?;

        let mut rustc = Command::new(tool("RUSTC", "rustc"));
        rustc.arg(Path::new(PACKAGE).join("src/functions/harness/mod.rs"));
        rustc.args(["--edition=2024", "--crate-type=rlib", "--crate-name=harness", "-Copt-level=1"]);
        rustc.args(["-Coverflow-checks=on", "--out-dir"]);
        succeed(rustc.arg(&libraries.scratch), "rustc could not build the harness")?;
        Ok(libraries)
    }

    /// A command that compiles `main.rs`, when it is run in a directory just below `scratch`.
    pub fn rustc(&self, executable: &Path) -> Command {
        let mut rustc = Command::new(tool("RUSTC", "rustc"));
        rustc.args(["main.rs", "--edition=2024", "--error-format=short", "-Ccodegen-units=1"]);
        rustc.args(["--extern=flowfuse=../libflowfuse.rlib", "--extern=harness=../libharness.rlib"]);
        // LLVM's one pass would inline each loop once for every SIMD level, which doubles its work.
        rustc.args(["-Cno-prepopulate-passes", "-Cdebug-assertions=off", "-Coverflow-checks=on"]);
        rustc.args(["-Ldependency=../../debug/deps", "-Cstrip=symbols", "-o"]).arg(executable);
        rustc
    }
}

fn succeed(command: &mut Command, failure: &str) -> io::Result<()> {
    if command.status()?.success() { Ok(()) } else { Err(io::Error::other(failure)) }
}

impl Drop for Libraries {
    fn drop(&mut self) {
        // What cannot be removed is only litter in a target directory.
        let _ = fs::remove_dir_all(&self.scratch);
    }
}
