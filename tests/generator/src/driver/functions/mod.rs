//! Runs a campaign of whole functions, and shrinks some failures of each kind.

mod batch;
mod libraries;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::{fmt, io};

use super::kind;
use crate::functions::{Allowed, Feature, Function, Recipe};
use batch::{Outcome, Workbench};
use libraries::Libraries;

const BATCH_SIZE: usize = 250;
/// How many failures are shown as they are, if none is shrunk.
const MOST_UNSHRUNK: usize = 60;

pub struct Campaign {
    /// One for each function.
    pub seeds: Vec<u64>,
    pub jobs: usize,
    /// How many failures to shrink and show. Their kinds take turns.
    pub shrink: usize,
    /// The flowfuse to test, if not the one that this package is in.
    pub checkout: Option<PathBuf>,
    /// Where builds are kept from one campaign to the next.
    pub directory: PathBuf,
}

#[derive(Clone)]
pub struct Failure {
    recipe: Recipe,
    /// A kind of fault, a colon, and the details.
    fault: String,
}

#[derive(Default)]
pub struct Report {
    pub without_hazard: usize,
    /// Those with a hazard and passes to spare, for which nothing is excused either.
    pub with_spare_passes: usize,
    /// Those with a hazard and no pass to spare.
    pub excusable: usize,
    pub warned: usize,
    /// How many of those that drew a warning do differ.
    pub differing: usize,
    pub refused: usize,
    /// In the order of their seeds.
    pub failures: Vec<Failure>,
    shown: Vec<Failure>,
    /// How many functions with each feature failed, and how many there were.
    features: BTreeMap<Feature, (usize, usize)>,
}

impl Campaign {
    /// Prints its progress on the standard error.
    pub fn run(&self) -> io::Result<Report> {
        eprintln!("building flowfuse in {}", self.directory.display());
        let libraries = Libraries::build(&self.directory, self.checkout.as_deref(), self.seeds.len() as u64)?;
        let recipes: Vec<_> = self.seeds.iter().copied().map(Recipe::new).collect();
        let mut report = Report::default();
        for (recipe, (function, outcome)) in recipes.iter().zip(self.check(&libraries, &recipes)?) {
            report.record(recipe, &function, outcome);
        }
        let kinds = report.by_kind();
        let turns = (0..self.shrink).flat_map(|turn| kinds.values().filter_map(move |all| all.get(turn)));
        let mut chosen: Vec<Failure> = turns.take(self.shrink).map(|&failure| failure.clone()).collect();
        self.shrink(&libraries, &mut chosen)?;
        report.shown = if self.shrink == 0 {
            report.failures.iter().take(MOST_UNSHRUNK).cloned().collect()
        } else {
            chosen
        };
        Ok(report)
    }

    fn check(&self, libraries: &Libraries, recipes: &[Recipe]) -> io::Result<Vec<(Function, Outcome)>> {
        let functions: Vec<Function> = recipes.iter().map(Recipe::function).collect();
        // An error makes its whole batch compile twice, so those that may draw one go together.
        let mut order = Vec::from_iter(0..functions.len());
        order.sort_by_key(|&index| {
            functions[index].allowed.statement_order || functions[index].allowed.dynamic_graph
        });
        let (batches, outcomes) = (Mutex::new(order.chunks(BATCH_SIZE)), Mutex::new(BTreeMap::new()));
        let work = |job| -> io::Result<()> {
            let bench = Workbench::new(libraries, job)?;
            let next = || batches.lock().expect("no job panics").next();
            while let Some(batch) = next() {
                let checked = bench.check(&Vec::from_iter(batch.iter().map(|&index| &functions[index])))?;
                for (&index, outcome) in batch.iter().zip(&checked) {
                    if let (Outcome::Failed(fault), true) = (outcome, recipes[index].omitted.is_empty()) {
                        eprintln!("seed {} failed: {}", recipes[index].seed, kind(fault));
                    }
                }
                let mut outcomes = outcomes.lock().expect("no job panics");
                outcomes.extend(batch.iter().copied().zip(checked));
                if outcomes.len() % (4 * BATCH_SIZE) == 0 {
                    let failed =
                        outcomes.values().filter(|outcome| matches!(outcome, Outcome::Failed(_))).count();
                    eprintln!("{}/{}, {failed} failed", outcomes.len(), functions.len());
                }
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let jobs: Vec<_> = (0..self.jobs).map(|job| scope.spawn(move || work(job))).collect();
            jobs.into_iter().try_for_each(|job| job.join().expect("no job panics"))
        })?;
        Ok(functions.into_iter().zip(outcomes.into_inner().expect("no job panics").into_values()).collect())
    }

    /// Leaves out of each failure, round by round, the parts that its kind of fault does not need.
    fn shrink(&self, libraries: &Libraries, failures: &mut [Failure]) -> io::Result<()> {
        let mut active: Vec<&mut Failure> = failures.iter_mut().collect();
        while !active.is_empty() {
            let candidates: Vec<Vec<Recipe>> =
                active.iter().map(|failure| failure.recipe.smaller()).collect();
            let mut checked = self.check(libraries, &candidates.concat())?.into_iter();
            let mut candidates = candidates.into_iter();
            active.retain_mut(|failure| {
                let tried = candidates.next().into_iter().flatten().zip(checked.by_ref());
                let alike = tried.filter_map(|(recipe, (function, outcome))| match outcome {
                    Outcome::Failed(fault) if kind(&fault) == kind(&failure.fault) => {
                        Some((function.summary().len(), Failure { recipe, fault }))
                    }
                    _ => None,
                });
                alike.min_by_key(|&(length, _)| length).map(|(_, smaller)| **failure = smaller).is_some()
            });
        }
        Ok(())
    }
}

impl Report {
    fn record(&mut self, recipe: &Recipe, function: &Function, outcome: Outcome) {
        match (function.has_hazard, function.allowed == Allowed::default()) {
            (false, _) => self.without_hazard += 1,
            (true, true) => self.with_spare_passes += 1,
            (true, false) => self.excusable += 1,
        }
        for &feature in &function.features {
            let (failed, all) = self.features.entry(feature).or_default();
            *failed += usize::from(matches!(outcome, Outcome::Failed(_)));
            *all += 1;
        }
        match outcome {
            Outcome::Agreed => {}
            Outcome::Warned { differs } => {
                self.warned += 1;
                self.differing += usize::from(differs);
            }
            Outcome::Refused => self.refused += 1,
            Outcome::Failed(fault) => self.failures.push(Failure { recipe: recipe.clone(), fault }),
        }
    }

    fn by_kind(&self) -> BTreeMap<&str, Vec<&Failure>> {
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        for failure in &self.failures {
            kinds.entry(kind(&failure.fault)).or_default().push(failure);
        }
        kinds
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let function = self.recipe.function();
        let hazard = if function.has_hazard { "a hazard" } else { "no hazard" };
        writeln!(formatter, "seed {} ({hazard}): {}", self.recipe.seed, self.fault)?;
        formatter.write_str(&function.summary())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for failure in &self.shown {
            writeln!(formatter, "{failure}")?;
        }
        for (kind, failures) in self.by_kind() {
            let seeds =
                Vec::from_iter(failures.iter().take(MOST_UNSHRUNK).map(|failure| failure.recipe.seed));
            writeln!(formatter, "{:6} {kind}, first at seeds {seeds:?}", failures.len())?;
        }
        let rates = self.features.iter().map(|(feature, (failed, all))| (100 * failed / all, feature));
        let mut rates: Vec<_> = rates.filter(|&(rate, _)| rate > 0).collect();
        rates.sort();
        let worst =
            Vec::from_iter(rates.iter().rev().take(12).map(|(rate, feature)| format!("{feature:?} {rate}%")));
        if !worst.is_empty() {
            writeln!(formatter, "failing most: {}", worst.join(", "))?;
        }
        let Self { without_hazard, with_spare_passes, excusable, warned, differing, refused, .. } = self;
        write!(
            formatter,
            "{} functions: {without_hazard} with no hazard, {with_spare_passes} with a hazard and passes to \
             spare, {excusable} with a hazard and none; {warned} rightly warned ({differing} of them \
             differ), {refused} rightly refused; {} failed",
            without_hazard + with_spare_passes + excusable,
            self.failures.len()
        )
    }
}
