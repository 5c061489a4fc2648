//! Runs a campaign: deals programs into batches, checks them on several threads, and shrinks the
//! first failures.

mod batch;
mod child;
pub mod functions;
mod toolchain;
pub mod views;

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;
use std::{fmt, io};

use crate::generate::Recipe;
use crate::program::Program;
use crate::random::mix;
use crate::render::{render, render_kernel};
use batch::Workbench;
pub use toolchain::Profile;
use toolchain::Toolchain;

const BATCH_SIZES: [(Profile, usize); 3] =
    [(Profile::Debug, 100), (Profile::DebugScalar, 100), (Profile::Optimised, 25)];

type Render = fn(&Program) -> String;

pub struct Campaign {
    pub programs: u64,
    /// Whether they run as kernels. Some seeds are then passed over.
    pub as_kernels: bool,
    /// The seed of the first program. The others count on from it.
    pub seed: u64,
    pub jobs: usize,
    /// Programs whose seed is a multiple of this are optimised. Zero means none.
    pub optimised_every: u64,
    /// How many failures to shrink.
    pub shrink: usize,
    /// Where builds are kept from one campaign to the next.
    pub directory: PathBuf,
    /// The target to compile for, if it is not this machine.
    pub target: Option<String>,
}

pub struct Failure {
    pub profile: Profile,
    recipe: Recipe,
    render: Render,
    /// A kind of fault, a colon, and the details.
    fault: String,
}

#[derive(Default)]
pub struct Report {
    pub debug: usize,
    pub debug_scalar: usize,
    pub optimised: usize,
    /// How many of the programs, in any profile, say `#![parallel]`.
    pub parallel: usize,
    /// How many of those were split by merging kernels.
    pub merged: usize,
    /// How many drew the error of a documented limit.
    pub refused: usize,
    /// In the order of their seeds.
    pub failures: Vec<Failure>,
}

impl Campaign {
    /// Prints its progress on the standard error.
    pub fn run(&self) -> io::Result<Report> {
        eprintln!("building flowfuse in {}", self.directory.display());
        let toolchain = Toolchain::build(&self.directory, self.programs, self.target.as_deref())?;
        let (batches, report) = (Mutex::new(self.batches()), Mutex::new(Report::default()));
        let (start, render): (_, Render) =
            (Instant::now(), if self.as_kernels { render_kernel } else { render });
        let work = |job| -> io::Result<()> {
            let bench = Workbench::new(&toolchain, job, render)?;
            let next = || batches.lock().expect("no job panics").pop();
            while let Some((profile, recipes)) = next() {
                let verdicts = bench.check(&recipes, profile)?;
                let mut report = report.lock().expect("no job panics");
                for (recipe, verdict) in recipes.into_iter().zip(verdicts) {
                    report.merged += usize::from(self.as_kernels && recipe.program().merges());
                    report.record(recipe, profile, render, verdict.err());
                }
                let (done, failed) = (report.programs(), report.failures.len());
                let seconds = start.elapsed().as_secs();
                eprintln!("{done}/{} in {seconds} s, {failed} failed", self.programs);
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let spawn = |job| scope.spawn(move || work(job));
            let jobs: Vec<_> = (0..self.jobs).map(spawn).collect();
            jobs.into_iter().try_for_each(|job| job.join().expect("no job panics"))
        })?;
        let mut report = report.into_inner().expect("no job panics");
        report.failures.sort_by_key(|failure| failure.recipe.seed);
        let bench = Workbench::new(&toolchain, 0, render)?;
        for failure in report.failures.iter_mut().take(self.shrink) {
            eprintln!("shrinking seed {}", failure.recipe.seed);
            failure.shrink(&bench)?;
        }
        Ok(report)
    }

    /// It depends on the seed, so that one program can be run again alone.
    fn profile(&self, seed: u64) -> Profile {
        match (seed.checked_rem(self.optimised_every), seed % 5) {
            (Some(0), _) => Profile::Optimised,
            (_, 1) => Profile::DebugScalar,
            _ => Profile::Debug,
        }
    }

    /// The batches, with the first to run at the end.
    fn batches(&self) -> Vec<(Profile, Vec<Recipe>)> {
        let suits = |&seed: &u64| !self.as_kernels || is_kernel(seed);
        let seeds = (0..).map(|index| self.seed.wrapping_add(index)).filter(suits);
        let seeds = Vec::from_iter(seeds.take(self.programs as usize));
        let mut batches = Vec::new();
        for (profile, size) in BATCH_SIZES {
            let seeds = seeds.iter().copied().filter(|&seed| self.profile(seed) == profile);
            let recipes: Vec<Recipe> = seeds.map(Recipe::new).collect();
            batches.extend(recipes.chunks(size).map(|batch| (profile, batch.to_vec())));
        }
        batches.sort_by_key(|(_, recipes)| std::cmp::Reverse(recipes[0].seed));
        batches
    }
}

impl Report {
    fn programs(&self) -> usize {
        self.debug + self.debug_scalar + self.optimised
    }

    fn record(&mut self, recipe: Recipe, profile: Profile, render: Render, fault: Option<String>) {
        match profile {
            Profile::Debug => self.debug += 1,
            Profile::DebugScalar => self.debug_scalar += 1,
            Profile::Optimised => self.optimised += 1,
        }
        self.parallel += usize::from(recipe.program().options.parallel);
        if fault.as_ref().is_some_and(|fault| recipe.program().may_draw(fault)) {
            self.refused += 1;
        } else if let Some(fault) = fault {
            eprintln!("seed {} failed: {}", recipe.seed, kind(&fault));
            self.failures.push(Failure { profile, recipe, render, fault });
        }
    }
}

/// Whether a campaign of kernels takes this seed. Few programs can merge, so it takes all of those, and a
/// share of the rest.
fn is_kernel(seed: u64) -> bool {
    let program = Recipe::new(seed).program();
    !program.parameters().is_empty() && (program.merges() || mix(seed, 0).is_multiple_of(6))
}

fn kind(fault: &str) -> &str {
    fault.split(':').next().unwrap_or(fault)
}

impl Failure {
    /// Tries every smaller recipe in one batch, and moves to the shortest program that has the
    /// same kind of fault, until none has.
    fn shrink(&mut self, bench: &Workbench) -> io::Result<()> {
        loop {
            let candidates = self.recipe.smaller();
            let verdicts = bench.check(&candidates, self.profile)?;
            let failing = candidates.into_iter().zip(verdicts);
            let shortest = failing
                .filter_map(|(recipe, verdict)| Some((recipe, verdict.err()?)))
                .filter(|(_, fault)| kind(fault) == kind(&self.fault))
                .min_by_key(|(recipe, _)| (self.render)(&recipe.program()).len());
            match shortest {
                Some(smaller) => (self.recipe, self.fault) = smaller,
                None => return Ok(()),
            }
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (seed, profile) = (self.recipe.seed, self.profile.name());
        let shrunk = match self.recipe.omitted.len() {
            0 => "",
            _ => ", shrunk",
        };
        writeln!(formatter, "seed {seed} ({profile}{shrunk}): {}", self.fault)?;
        formatter.write_str(&(self.render)(&self.recipe.program()))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for failure in &self.failures {
            writeln!(formatter, "{failure}")?;
        }
        write!(
            formatter,
            "{} programs: {} debug, {} debug-scalar, {} optimised; {} of them parallel, {} by merging; \
             {} rightly refused; {} failed",
            self.programs(),
            self.debug,
            self.debug_scalar,
            self.optimised,
            self.parallel,
            self.merged,
            self.refused,
            self.failures.len()
        )
    }
}
