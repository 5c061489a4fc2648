//! The command line of the generator.

use std::path::PathBuf;
use std::process::ExitCode;

use flowfuse_generator::driver::{Campaign, functions, views};

const USAGE: &str = "\
usage: flowfuse-generator --programs N [--seed S] [--jobs J] [--optimised-every K] [--shrink M] \
[--target TRIPLE]
       flowfuse-generator --kernels N, with the options of --programs
       flowfuse-generator --functions N [--seed S] [--jobs J] [--shrink M] [--checkout DIRECTORY]
       flowfuse-generator --views N [--seed S]

  --programs N         check the programs with seeds S to S + N - 1
  --kernels N          check N of the programs from seed S on as kernels, cut at random places
  --functions N        check the whole functions with those seeds
  --views N            check the flows of views within views with those seeds
  --again A,B,..       check the whole functions with these seeds, beside any of --functions
  --seed S             the first seed (default 0)
  --jobs J             batches to compile at once (default: the number of CPUs)
  --optimised-every K  optimise the programs whose seed is a multiple of K (default 50; 0 for none)
  --shrink M           shrink the first M failures (default 3); for functions, kinds take turns
  --target TRIPLE      compile the programs for it, with the linker and runner in Cargo's variables
  --checkout DIRECTORY test the flowfuse in that directory (default: this one)";

enum Task {
    Graphs(Campaign),
    Functions(functions::Campaign),
    Views(views::Campaign),
}

fn main() -> ExitCode {
    let outcome = match parse(std::env::args().skip(1)) {
        Ok(Task::Graphs(campaign)) => {
            campaign.run().map(|report| (report.to_string(), report.failures.len()))
        }
        Ok(Task::Functions(campaign)) => {
            campaign.run().map(|report| (report.to_string(), report.failures.len()))
        }
        Ok(Task::Views(campaign)) => campaign.run().map(|report| (report.to_string(), report.failures.len())),
        Err(mistake) => {
            eprintln!("{mistake}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok((report, failures)) => {
            println!("{report}");
            ExitCode::from(u8::from(failures > 0))
        }
        Err(error) => {
            eprintln!("the campaign could not run: {error}");
            ExitCode::from(2)
        }
    }
}

fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Task, String> {
    let (mut programs, mut functions, mut seed, mut shrink) = (0, 0, 0u64, 3);
    let mut jobs = std::thread::available_parallelism().map_or(1, usize::from);
    let (mut optimised_every, mut checkout, mut target) = (None, None, None);
    let (mut again, mut as_kernels, mut views) = (Vec::new(), false, 0);
    while let Some(option) = arguments.next() {
        let value = arguments.next().ok_or(format!("`{option}` needs a value"));
        let number = value.as_ref().ok().and_then(|text| text.parse::<u64>().ok());
        let number = number.ok_or(format!("`{option}` needs a whole number"));
        match option.as_str() {
            "--programs" | "--kernels" => (programs, as_kernels) = (number?, option == "--kernels"),
            "--functions" => functions = number?,
            "--views" => views = number?,
            "--seed" => seed = number?,
            "--again" => {
                let seeds = value?.split(',').map(str::parse).collect::<Result<Vec<u64>, _>>();
                again = seeds.map_err(|_| "`--again` needs whole numbers, with commas between them")?;
            }
            "--jobs" => jobs = number? as usize,
            "--optimised-every" => optimised_every = Some(number?),
            "--shrink" => shrink = number? as usize,
            "--target" => target = Some(value?),
            "--checkout" => checkout = Some(PathBuf::from(value?)),
            _ => return Err(format!("`{option}` is not an option")),
        }
    }
    let directory = build_directory()?;
    let seeds = Vec::from_iter(again.into_iter().chain((0..functions).map(|index| seed.wrapping_add(index))));
    match (programs, seeds.len()) {
        _ if jobs == 0 => Err("`--jobs` must be at least 1".to_owned()),
        (0, 0) if views > 0 && checkout.is_none() && target.is_none() && optimised_every.is_none() => {
            Ok(Task::Views(views::Campaign { seeds: seed..seed.saturating_add(views), directory }))
        }
        _ if views > 0 => Err("`--views` goes with `--seed` alone".to_owned()),
        (1.., 0) if checkout.is_some() => Err("`--checkout` goes with `--functions`".to_owned()),
        (0, 1..) if optimised_every.is_some() => Err("`--optimised-every` goes with `--programs`".to_owned()),
        (0, 1..) if target.is_some() => Err("`--target` goes with `--programs`".to_owned()),
        (1.., 0) => {
            let optimised_every = optimised_every.unwrap_or(50);
            Ok(Task::Graphs(Campaign {
                programs,
                as_kernels,
                seed,
                jobs,
                optimised_every,
                shrink,
                directory,
                target,
            }))
        }
        (0, 1..) => Ok(Task::Functions(functions::Campaign { seeds, jobs, shrink, checkout, directory })),
        _ => {
            Err("one of `--programs`, `--kernels`, `--functions` and `--views` must be at least 1".to_owned())
        }
    }
}

/// `target/tmp/generator`, which the package's test uses too.
fn build_directory() -> Result<PathBuf, String> {
    let executable = std::env::current_exe().map_err(|error| error.to_string())?;
    let target = executable.ancestors().nth(2);
    let target = target.ok_or("run this through `cargo run`")?;
    Ok(target.join("tmp").join("generator"))
}
