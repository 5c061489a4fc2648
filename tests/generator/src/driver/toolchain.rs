//! Builds flowfuse and the harness once with Cargo, so that a batch needs only one call of rustc.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

pub const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

/// The parser and the harness run for every program and seldom change, so they are optimised. The
/// runtime is built as a user's profile would build it.
const SETTINGS: [&str; 6] = [
    "profile.dev.debug=false",
    "profile.dev.incremental=false",
    "profile.dev.build-override.opt-level=1",
    "profile.dev.build-override.debug-assertions=false",
    "profile.dev.package.flowfuse-macros.debug-assertions=true",
    "profile.dev.package.flowfuse-generator.opt-level=1",
];
/// The number of programs from which optimising the macros saves more time than it takes.
pub const LONG_CAMPAIGN: u64 = 4000;
const OPTIMISED_RUNTIME: [&str; 3] = [
    "profile.dev.package.flowfuse-runtime.opt-level=3",
    "profile.dev.package.flowfuse-runtime.debug-assertions=false",
    "profile.dev.package.flowfuse-runtime.overflow-checks=false",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// Unoptimised, with the feature `debug-strips`.
    Debug,
    /// Unoptimised as users build it, which leaves the strips out.
    DebugScalar,
    Optimised,
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Debug => "debug",
            Self::DebugScalar => "debug-scalar",
            Self::Optimised => "optimised",
        }
    }
}

pub struct Toolchain {
    /// Cargo's target directory, which is kept from run to run.
    target: PathBuf,
    /// This run's files, which are removed at its end.
    pub scratch: PathBuf,
    is_long: bool,
    /// The target to compile for, if it is not this machine.
    triple: Option<String>,
}

impl Toolchain {
    pub fn build(target: &Path, programs: u64, triple: Option<&str>) -> io::Result<Self> {
        let toolchain = Self {
            target: target.to_owned(),
            scratch: target.join(format!("run-{}", std::process::id())),
            is_long: programs >= LONG_CAMPAIGN,
            triple: triple.map(str::to_owned),
        };
        toolchain.build_libraries(Profile::Debug, &[])?;
        toolchain.build_libraries(Profile::DebugScalar, &[])?;
        toolchain.build_libraries(Profile::Optimised, &OPTIMISED_RUNTIME)?;
        Ok(toolchain)
    }

    fn build_libraries(&self, profile: Profile, settings: &[&str]) -> io::Result<()> {
        let mut cargo = Command::new(tool("CARGO", "cargo"));
        cargo.current_dir(PACKAGE);
        cargo.args(["build", "--quiet", "--lib", "--features", "rayon"]);
        if profile != Profile::DebugScalar {
            cargo.args(["--features", "debug-strips"]);
        }
        cargo.args(["-p", "flowfuse", "-p", "flowfuse-generator", "--target-dir"]);
        cargo.arg(&self.target);
        cargo.args(self.triple.iter().map(|triple| format!("--target={triple}")));
        for setting in SETTINGS.iter().chain(settings) {
            cargo.args(["--config", setting]);
        }
        if !self.is_long {
            cargo.args(["--config", "profile.dev.package.flowfuse-macros.opt-level=0"]);
        }
        if !cargo.status()?.success() {
            return Err(io::Error::other("Cargo could not build flowfuse"));
        }
        // The next profile's build replaces these two files, but not what they depend on.
        let directory = self.scratch.join(profile.name());
        fs::create_dir_all(&directory)?;
        for library in ["libflowfuse.rlib", "libflowfuse_generator.rlib"] {
            let built = self.built().join(library);
            fs::copy(built, directory.join(library))?;
        }
        Ok(())
    }

    /// Where Cargo leaves the libraries.
    fn built(&self) -> PathBuf {
        self.target.join(self.triple.as_deref().unwrap_or("")).join("debug")
    }

    /// One of Cargo's settings for the target, from the environment.
    fn setting(&self, name: &str) -> Option<String> {
        env::var(format!("CARGO_TARGET_{}_{name}", self.triple.as_ref()?.to_uppercase().replace('-', "_")))
            .ok()
    }

    /// A command that runs what [`rustc`](Self::rustc) has made.
    pub fn start(&self, executable: &Path) -> Command {
        let runner = self.setting("RUNNER").unwrap_or_default();
        let mut words = runner.split_whitespace().map(Path::new).chain([executable]);
        let mut command = Command::new(words.next().unwrap_or(executable));
        command.args(words);
        command
    }

    /// A command that compiles `main.rs` in the directory that it is run in.
    pub fn rustc(&self, profile: Profile, executable: &Path) -> Command {
        let mut rustc = Command::new(tool("RUSTC", "rustc"));
        rustc.args(["main.rs", "--edition=2024", "--error-format=short"]);
        rustc.args(["-Ccodegen-units=1", "-Cstrip=symbols", "-o"]);
        rustc.arg(executable);
        if profile == Profile::Optimised {
            rustc.arg("-Copt-level=3");
        }
        let with_path = |prefix: &str, path: PathBuf| {
            let mut argument = OsString::from(prefix);
            argument.push(path);
            argument
        };
        rustc.arg(with_path("-Ldependency=", self.target.join("debug/deps")));
        if let Some(triple) = &self.triple {
            // The standard library is there too, if Cargo has built it.
            rustc.arg(format!("--target={triple}")).arg(with_path("-L", self.built().join("deps")));
            rustc.args(self.setting("LINKER").map(|linker| format!("-Clinker={linker}")));
        }
        for name in ["flowfuse", "flowfuse_generator"] {
            let library = format!("{}/lib{name}.rlib", profile.name());
            rustc.arg("--extern");
            rustc.arg(with_path(&format!("{name}="), self.scratch.join(library)));
        }
        rustc
    }
}

impl Drop for Toolchain {
    fn drop(&mut self) {
        // What cannot be removed is only litter in a target directory.
        let _ = fs::remove_dir_all(&self.scratch);
    }
}

pub fn tool(variable: &str, default: &str) -> OsString {
    env::var_os(variable).unwrap_or(default.into())
}
