//! Puts a function together, and gives its two readings.
//!
//! They are one text, but for `«fused¦plain»`. That marks the few things that plain Rust cannot say:
//! options, attributes, and the method form of a custom operator. Both sides have as many lines.

use std::collections::BTreeSet;

use super::Function;
use super::builder::Builder;
use super::features::{EntryPoint, Feature, Form, Shape};
use super::hazards::Facts;
use super::hazards::{self, Allowed, Condition};

/// More than any function has sinks.
const AMPLE_PASSES: usize = 24;

const SIGNATURE: &str = "pub fn function(xs: &[i64], k: i64, cell: &Cell<i64>, shared: &RefCell<i64>, \
    atomic: &AtomicI64, lock: &Lock, stack: &mut Vec<i64>, data: &mut [i64]) -> Option<Vec<i64>>";

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Fused,
    Plain,
}

impl Function {
    pub fn text(&self, reading: Reading) -> String {
        let mut pieces = self.text.split('«');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (choice, rest) = piece.split_once('»').expect("a choice is closed");
            let (fused, plain) = choice.split_once('¦').expect("a choice has two sides");
            text.extend([if reading == Reading::Fused { fused } else { plain }, rest]);
        }
        text
    }

    /// The text for people.
    pub fn summary(&self) -> String {
        self.text(Reading::Fused).replace(SIGNATURE, "fn function(..)")
    }
}

impl Builder<'_> {
    pub fn function(mut self) -> Function {
        self.write_body();
        let hazards = hazards::find(&self.actions);
        let has_hazard = hazards.allowed != Allowed::default() || !hazards.preempted.is_empty();
        let is_ample = self.random.percent(if has_hazard { 70 } else { 15 })
            || self.needs_spare_passes
            || hazards.needs_spare_passes;
        let entry_points = [EntryPoint::TryFlow, EntryPoint::Fuse];
        let entry_point = self.part(40, |this| this.random.pick(&entry_points)).unwrap_or(EntryPoint::Flow);
        self.written.insert(Feature::EntryPoint(entry_point));
        Function {
            text: self.assemble(entry_point, if is_ample { AMPLE_PASSES } else { hazards.passes }),
            leeway: self
                .leeway(&hazards.loop_sites, Vec::from_iter(hazards.preempted.iter().filter(|_| !is_ample))),
            has_hazard,
            may_store_whole: hazards.passes > 1,
            allowed: if is_ample { Allowed::default() } else { hazards.allowed },
            features: self.written,
            parts: self.parts,
        }
    }

    /// The two features stand between two sinks, with other effects here and there.
    fn write_body(&mut self) {
        self.named_series();
        if self.wanted.contains(&Feature::Shape(Shape::RefsMut)) {
            self.part(100, Self::declare_mutable_series);
        }
        let needs_result = self.wanted.contains(&Feature::Shape(Shape::SecondPass));
        self.part(if needs_result { 100 } else { 55 }, |this| this.bind(Self::sink));
        let mut features = self.wanted;
        features.rotate_left(self.random.below(2));
        for feature in features {
            self.part(12, Self::filler);
            self.part(100, |this| this.feature(feature));
        }
        self.part(15, |this| {
            let feature = this.random.pick(&Feature::all());
            this.feature(feature);
        });
        let has_sink = self.actions.iter().any(|action| action.family().is_some());
        let chance = if self.wants(Form::NamedSeries) { 100 } else { 55 };
        let last = if has_sink { self.part(chance, Self::sink) } else { Some(self.sink()) };
        // A macro or a function among the values would be one more action.
        let values =
            self.values.iter().filter(|value| !value.facts.is_unknown).map(|value| value.text.clone());
        let results: Vec<String> = last.into_iter().chain(values).collect();
        self.act(Facts::unknown());
        self.end_statement(format!("finish(&[{}, count])", results.join(", ")));
    }

    fn assemble(&self, entry_point: EntryPoint, passes: usize) -> String {
        let mut options = Vec::from_iter((passes > 1).then(|| format!("passes = {passes}")));
        options.extend((!self.imports.is_empty()).then(|| format!("operators({})", self.imports.join(", "))));
        let attributes: String = options.iter().map(|option| format!("    #![{option}]\n")).collect();
        let body: String = self.lines.iter().map(|line| format!("    {line}\n")).collect();
        let flow = format!("flow! {{\n«{attributes}¦{}»{body}}}", "\n".repeat(options.len()));
        let count = "let mut count = 5i64;";
        let mut function = match entry_point {
            EntryPoint::Flow => format!("{SIGNATURE} {{ {count} {flow} }}"),
            EntryPoint::TryFlow => format!("{SIGNATURE} {{ {count} try_{flow}.unwrap() }}"),
            EntryPoint::Fuse => {
                format!("«#[flowfuse::fuse({})]¦»\n{SIGNATURE} {{\n    {count}\n{body}}}", options.join(", "))
            }
        };
        if !self.fragments.is_empty() {
            let names = Vec::from_iter(self.fragments.keys().map(|name| format!("${name}:expr"))).join(", ");
            let arguments = Vec::from_iter(self.fragments.values().copied()).join(", ");
            function =
                format!("macro_rules! define {{ ({names}) => {{\n{function}\n}} }}\ndefine!({arguments});");
        }
        self.items.iter().chain([&function]).map(|item| format!("{item}\n")).collect()
    }

    fn leeway(&self, on_panic: &BTreeSet<u32>, preempted: Vec<&u32>) -> String {
        let (mut always, mut on_return) = (Vec::<u32>::new(), Vec::<u32>::new());
        for (sites, sinks) in self.consumers.values().filter(|(_, sinks)| sinks.len() > 1) {
            on_return.extend(sites);
            if sinks.iter().any(|&condition| condition != Condition::Always) {
                always.extend(sites);
            }
        }
        let on_panic = Vec::from_iter(on_panic);
        format!(
            "Leeway {{ always: &{always:?}, on_return: &{on_return:?}, on_panic: &{on_panic:?}, \
             preempted: &{preempted:?} }}"
        )
    }
}
