//! The command line of the generator.

use std::path::PathBuf;
use std::process::ExitCode;

use flowfuse_fuzz::driver::Campaign;

const USAGE: &str = "\
usage: flowfuse-fuzz --programs N [--seed S] [--jobs J] [--optimised-every K] [--shrink M]

  --programs N         check the programs with seeds S to S + N - 1
  --seed S             the first seed (default 0)
  --jobs J             batches to compile at once (default: the number of CPUs)
  --optimised-every K  optimise the programs whose seed is a multiple of K (default 50; 0 for none)
  --shrink M           shrink the first M failures (default 3)";

fn main() -> ExitCode {
    let campaign = match parse(std::env::args().skip(1)) {
        Ok(campaign) => campaign,
        Err(mistake) => {
            eprintln!("{mistake}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    match campaign.run() {
        Ok(report) => {
            println!("{report}");
            ExitCode::from(u8::from(!report.failures.is_empty()))
        }
        Err(error) => {
            eprintln!("the campaign could not run: {error}");
            ExitCode::from(2)
        }
    }
}

fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Campaign, String> {
    let mut campaign = Campaign {
        programs: 0,
        seed: 0,
        jobs: std::thread::available_parallelism().map_or(1, usize::from),
        optimised_every: 50,
        shrink: 3,
        directory: build_directory()?,
    };
    while let Some(option) = arguments.next() {
        let number = arguments.next().and_then(|text| text.parse::<u64>().ok());
        let number = number.ok_or(format!("`{option}` needs a whole number"));
        match option.as_str() {
            "--programs" => campaign.programs = number?,
            "--seed" => campaign.seed = number?,
            "--jobs" => campaign.jobs = number? as usize,
            "--optimised-every" => campaign.optimised_every = number?,
            "--shrink" => campaign.shrink = number? as usize,
            _ => return Err(format!("`{option}` is not an option")),
        }
    }
    if campaign.programs == 0 || campaign.jobs == 0 {
        return Err("`--programs` and `--jobs` must be at least 1".to_owned());
    }
    Ok(campaign)
}

/// `target/tmp/fuzz`, which the package's test uses too.
fn build_directory() -> Result<PathBuf, String> {
    let executable = std::env::current_exe().map_err(|error| error.to_string())?;
    let target = executable.ancestors().nth(2);
    let target = target.ok_or("run this through `cargo run`")?;
    Ok(target.join("tmp").join("fuzz"))
}
