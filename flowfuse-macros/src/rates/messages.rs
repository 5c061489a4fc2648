//! Rate errors, in the user's own names.

use super::{Inference, Kind, RateId};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{NodeId, Origin, Primitive};
use proc_macro2::Ident;

/// Why a series must have some rate.
pub enum Wanted {
    /// It is zipped with this series.
    Zip(NodeId),
    /// It is packed by this selector.
    Flags(NodeId),
    /// It is combined by this selector.
    Side(NodeId),
    /// It is viewed by this descriptor.
    Data(NodeId),
    /// It is replicated by this descriptor.
    Segment(NodeId),
    /// It shares this label with this series.
    Label(NodeId, Ident),
}

impl Inference<'_> {
    fn describe(&self, node: NodeId) -> String {
        self.graph[node].origin.describe()
    }

    /// What a rate counts, as in "one element for each ..".
    fn counts(&self, rate: RateId, with_label: bool) -> String {
        let rate = self.find(rate);
        let node = self.rates[rate.0].origin;
        let origin = &self.graph[node].origin;
        let call = &origin.call;
        let counts = match self.graph[node].primitive {
            Primitive::Select(_) if **call == *Origin::COMPREHENSION => {
                format!("element that `{call}` gives before its exit")
            }
            Primitive::Select(_) if self.opened[node.0].first() == Some(&rate) => {
                format!("element that {} keeps", origin.describe())
            }
            Primitive::Select(_) => format!("element that {} rejects", origin.describe()),
            Primitive::Segments => format!("datum that `{call}` covers"),
            Primitive::Runs => format!("run of `{call}`"),
            Primitive::FlatMap(_) | Primitive::Port(_) => format!("element that `{call}` gives"),
            _ if self.graph[node].groups_of.is_some() => {
                format!("group of {}", self.describe(self.graph[node].groups_of.unwrap_or(node)))
            }
            _ if call.starts_with("offsets(") => format!("segment of `{call}`"),
            _ => format!("element of `{call}`"),
        };
        let is_labelled = |series: NodeId| self.of_node[series.0].is_some_and(|own| self.find(own) == rate);
        match self.graph.labels.iter().find(|label| is_labelled(label.series)).filter(|_| with_label) {
            Some(label) => format!("{counts} (rate `{}`)", label.label),
            None => counts,
        }
    }

    pub(super) fn mismatch(
        &self,
        place: Place,
        series: NodeId,
        found: RateId,
        wanted: RateId,
        why: Wanted,
    ) -> Mistake {
        // What is zipped with a comprehension is packed by its exit.
        let why = match why {
            Wanted::Flags(exit) if *self.graph[exit].origin.call == *Origin::COMPREHENSION => {
                Wanted::Zip(exit)
            }
            why => why,
        };
        let with_label = !matches!(why, Wanted::Label(..));
        let (name, has, wants) =
            (self.describe(series), self.counts(found, with_label), self.counts(wanted, with_label));
        let has = if has == wants { has.replacen(" `", " another `", 1) } else { has };
        let opener = |rate: RateId| &self.graph[self.rates[self.find(rate).0].origin];
        let is_guard = |rate: RateId| matches!(opener(rate).primitive, Primitive::Select(_));
        let is_descriptor =
            |rate: RateId| matches!(self.rates[self.find(rate).0].kind, Kind::Data | Kind::Runs);
        let (problem, repair) = match why {
            Wanted::Zip(other) => {
                let other = self.describe(other);
                let name = if name == other { format!("another {name}") } else { name };
                let skips = |rate: RateId| opener(rate).origin.call.starts_with("skip(");
                let is_exit = |rate: RateId| *opener(rate).origin.call == *Origin::COMPREHENSION;
                let repair = if skips(found) || skips(wanted) {
                    "to pair neighbours, use `array_windows::<2>()` or `s.zip_shortest(s.skip(1))`"
                } else if [found, wanted].iter().all(|&rate| opener(rate).groups_of.is_some()) {
                    "name one `group_by` with `let`, and take both results from it"
                } else if is_exit(found) && is_exit(wanted) {
                    "zip their sources, and write one `each!` over the pairs"
                } else if is_guard(found) || is_guard(wanted) {
                    "zip first and filter the pairs, or `pack` both sides by one `mk_sel(flags)`; to \
                     pair unrelated series, use `zip_shortest`"
                } else if is_descriptor(found) || is_descriptor(wanted) {
                    "bring one value a segment to the data's rate with `replicate(segs)`, or reduce the \
                     data with `per(segs)` and a sink"
                } else {
                    "to pair unrelated series until the shorter ends, use `zip_shortest`"
                };
                (
                    format!(
                        "cannot zip {other} with {name}: the first has one element for each {wants}, \
                         the second one for each {has}"
                    ),
                    repair,
                )
            }
            Wanted::Flags(select) => (
                format!(
                    "cannot pack {name} by {}: its flags have one element for each {wants}, but {name} \
                     has one for each {has}",
                    self.describe(select)
                ),
                "compute the flags from a series of the same rate as the one that is packed",
            ),
            Wanted::Side(select) => (
                format!(
                    "`combine` needs a series with one element for each {wants}, but {name} has one for \
                     each {has}"
                ),
                match self.opened[select.0].contains(&found) {
                    true => {
                        "swap the two series: `combine(sel, a, b)` takes `a` packed by `sel`, and `b` \
                         packed by `!sel`"
                    }
                    false => {
                        "in `combine(sel, a, b)`, pack `a` by `sel` and `b` by `!sel`, and filter \
                         neither further"
                    }
                },
            ),
            Wanted::Data(descriptor) => (
                format!(
                    "cannot view {name} by {}: that needs one element for each {wants}, but {name} has \
                     one for each {has}",
                    self.describe(descriptor)
                ),
                "call `per` on the data before filtering it, as in `values.per(segs).filter(..)`",
            ),
            Wanted::Segment(descriptor) => (
                format!(
                    "cannot replicate {name} by {}: that needs one element a segment, that is, for each \
                     {wants}, but {name} has one for each {has}",
                    self.describe(descriptor)
                ),
                "replicate a series that has one element a segment, such as `values.per(segs).sum()`",
            ),
            Wanted::Label(other, label) => (
                format!(
                    "{} and {name} are both labelled `{label}`, but the first has one element for each \
                     {wants}, the second one for each {has}",
                    self.describe(other)
                ),
                "give them different labels, or `pack` both by one selector",
            ),
        };
        let begins = |mistake: Mistake, rate: RateId| {
            mistake.note(
                opener(rate).origin.place,
                format!("one rate begins here: an element for each {}", self.counts(rate, with_label)),
            )
        };
        [wanted, found]
            .into_iter()
            .fold(Mistake::new(ErrorCode::RateMismatch, place, problem).repair(repair), begins)
    }

    pub(super) fn crossed_groups(&self, node: NodeId, views: [NodeId; 2]) -> Mistake {
        // A `let` names the view of a table, and not the table.
        let named = |table: NodeId| {
            let is_view = |&id: &NodeId| {
                matches!(self.graph[id].primitive, Primitive::View { enters: true })
                    && self.graph[id].inputs[1] == table
            };
            self.describe(self.graph.ids().find(is_view).unwrap_or(table))
        };
        let ([own, other], origin) = (views.map(named), &self.graph[node].origin);
        let other = if own == other { format!("another {other}") } else { other };
        let problem = format!("`{}` brings together the view of {own} and that of {other}", origin.call);
        let mistake = Mistake::new(ErrorCode::RateMismatch, origin.place, problem);
        let begins = |mistake: Mistake, view: NodeId| {
            mistake.note(self.graph[view].origin.place, "one view begins here")
        };
        views.into_iter().fold(mistake.repair("leave one of them with `concat()` first"), begins)
    }

    pub(super) fn half_grouped(&self, node: NodeId, table: NodeId) -> Mistake {
        let (origin, view) = (&self.graph[node].origin, &self.graph[table].origin);
        let problem =
            format!("`{}` has groups for one side of this `combine`, and none for the other", view.call);
        Mistake::new(ErrorCode::RateMismatch, origin.place, problem)
            .repair("leave the view with `concat()` first, or group the series before it is packed")
            .note(view.place, "the view begins here")
    }

    pub(super) fn half_segmented(&self, node: NodeId, descriptor: NodeId) -> Mistake {
        let (origin, segments) = (&self.graph[node].origin, self.describe(descriptor));
        let problem = format!(
            "`{}` works on each segment of {segments}, but one side of the `combine` above it is in none, so \
             its elements join a neighbouring segment or are lost",
            origin.call
        );
        Mistake::new(ErrorCode::RateMismatch, origin.place, problem).repair(
            "leave the view with `concat()` first, or cut the series into segments before it is packed",
        )
    }

    pub(super) fn crossed_views(&self, node: NodeId, stray: NodeId) -> Mistake {
        let views = [stray, node].map(|each| self.graph[each].scope.descriptor().unwrap_or(each));
        let [own, other] = views.map(|descriptor| self.describe(descriptor));
        let problem =
            format!("{} is viewed by {own}, so it cannot meet the segments of {other}", self.describe(stray));
        let mistake = Mistake::new(ErrorCode::RateMismatch, self.graph[node].origin.place, problem);
        let begins = |mistake: Mistake, descriptor: NodeId| {
            mistake.note(self.graph[descriptor].origin.place, "one set of segments begins here")
        };
        views.into_iter().fold(mistake.repair("leave the first view with `concat()`"), begins)
    }
}
