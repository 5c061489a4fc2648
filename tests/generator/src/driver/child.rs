//! Runs rustc and batches as child processes, which may crash or hang.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// How long a compiler or a batch may run before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(300);

/// What went wrong with a program: a kind of fault, a colon, and the details.
pub type Verdict = Result<(), String>;

/// Runs a batch that prints a line for each program, and starts it again after one that crashes.
pub fn run(
    directory: &Path,
    start: impl Fn() -> Command,
    passed: &str,
    count: usize,
) -> io::Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    while verdicts.len() < count {
        let mut batch = start();
        batch.arg(verdicts.len().to_string());
        batch.env("RAYON_NUM_THREADS", "3").env_remove("FLOWFUSE_SIMD");
        let finished = execute(directory, batch)?;
        verdicts.extend(finished.verdicts.lines().map(|line| match line {
            _ if line == passed => Ok(()),
            fault => Err(fault.to_owned()),
        }));
        if let Some(failure) = finished.failure {
            verdicts.truncate(count - 1);
            verdicts.push(Err(format!("crash: {failure}\n{}", finished.output)));
        }
    }
    Ok(verdicts)
}

pub fn execute(directory: &Path, mut command: Command) -> io::Result<Finished> {
    let [stdout, stderr] = ["stdout", "stderr"].map(|name| directory.join(name));
    command.current_dir(directory);
    command.stdout(File::create(&stdout)?);
    let mut child = command.stderr(File::create(&stderr)?).spawn()?;
    let start = Instant::now();
    let failure = loop {
        match child.try_wait()? {
            Some(status) => break (!status.success()).then(|| status.to_string()),
            None if start.elapsed() > PATIENCE => {
                child.kill()?;
                child.wait()?;
                break Some(format!("still running after {PATIENCE:?}"));
            }
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    };
    Ok(Finished { failure, verdicts: fs::read_to_string(stdout)?, output: fs::read_to_string(stderr)? })
}

pub struct Finished {
    pub failure: Option<String>,
    /// The standard output.
    verdicts: String,
    /// The standard error.
    pub output: String,
}
