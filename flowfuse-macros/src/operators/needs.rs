//! The checks around binders, in the runtime's `needs.rs`, by which a wrong type gives one message.

/// A trait of a handle, which gives that handle again unless its elements are of a wrong type.
#[derive(Clone, Copy)]
pub enum Need {
    /// Of the binder's input.
    Elements(&'static str),
    /// The same, with the binder's turbofish.
    Named(&'static str),
    /// The same after a probe, which for references gives the handle of what they refer to.
    Operands(&'static str, &'static str),
    /// Of what its worker gives, which is its output.
    Output(&'static str),
    /// The same, and its output is the items of that.
    Items,
    /// Of what its worker gives, which its state keeps.
    Keys(&'static str),
    /// Of its elements and the collection that it names.
    Collection,
    /// The same, for a collection that only its `FromIterator` may fill.
    ExactCollection,
    /// Of the tuples that it gives: something must tell their size.
    Size,
}

impl Need {
    pub fn is_collection(self) -> bool {
        matches!(self, Need::Collection | Need::ExactCollection)
    }
}

pub fn of(binder: &str) -> Option<Need> {
    Some(Need::Elements(match binder {
        "min" => "HasMin",
        "max" => "HasMax",
        "position_min" | "position_max" => "HasExtremePosition",
        "k_smallest" | "k_largest" | "intersection" | "union" | "difference" => "HasOrder",
        "min_by_key" | "max_by_key" => "HasOrderedKeys",
        "merge" | "is_sorted" => "HasPartialOrder",
        "minmax" => "HasMinMax",
        "dedup" | "runs" | "all_equal" => "HasEquality",
        "dedup_at_once" => "HasKeptEquality",
        "array_windows" | "dedup_by_at_once" => "HasClones",
        "collect_scan" | "regrouped_scan" | "collect_scan_in_group" => "HasClones",
        "counts" => "HasKeys",
        "unique" => "HasKeptKeys",
        "fmin" | "fmax" | "position_fmin" | "position_fmax" => "HasFloats",
        "checked_sum" => "HasIntegers",
        "running_sum" => "HasNumbers",
        "gather" => "HasIndices",
        "segments" => "HasLengths",
        "collect_bits" => "HasFlags",
        "copied" | "cloned" => "HasReferences",
        "unzip" => "HasPairs",
        "scatter" | "scatter_with" => "HasPlaces",
        "try_collect" => "HasResults",
        "flatten" => "HasItems",
        "as_sum" => return Some(Need::Named("SumsTo")),
        "as_product" => return Some(Need::Named("MultipliesTo")),
        "sum" | "regrouped_sum" => return Some(Need::Operands("summands", "HasSum")),
        "product" | "regrouped_product" => return Some(Need::Operands("factors", "HasProduct")),
        "group_key" => return Some(Need::Output("HasKeys")),
        "group_index" => return Some(Need::Output("HasIndices")),
        "collect_as" | "collect_inferred" => return Some(Need::Collection),
        "collect_exactly" => return Some(Need::ExactCollection),
        "tuple_windows" => return Some(Need::Size),
        "flat_map" => return Some(Need::Items),
        "unique_by" => return Some(Need::Keys("HasKeys")),
        "k_smallest_by_key" | "k_largest_by_key" => return Some(Need::Keys("HasOrderedKeys")),
        _ => return None,
    }))
}

/// Whether a binder gives the elements of two series as one.
pub fn mixes(binder: &str) -> bool {
    matches!(binder, "merge" | "merge_by" | "chain" | "intersection" | "union" | "difference")
}

/// Whether a binder's state starts from a value of the user's, which a view clones.
pub fn is_seeded(binder: &str) -> bool {
    matches!(binder, "fold" | "try_fold" | "scan" | "map_accum" | "sink")
}

/// Which arguments of a binder or a source can fail its bounds. It has a probe for them, as the runtime's
/// `workers.rs` defines.
#[derive(Clone, Copy)]
pub enum Fit {
    /// This many at the end, which are workers. A closure that names no type takes its signature from them.
    Workers(usize),
    /// Any, however it is written, and so can the elements.
    Any,
}

#[rustfmt::skip]
pub fn fit(binder: &str) -> Option<Fit> {
    Some(match binder {
        "map" | "map_ref" | "filter" | "test" | "key" | "filter_map" | "inspect"
        | "map_accum" | "take_while" | "skip_while" | "map_while" | "scan" | "dedup_by" | "dedup_by_at_once"
        | "partition_map" | "is_sorted_by" | "is_sorted_by_key" | "flat_map"
        | "fold" | "reduce" | "reduce_from_zero" | "regrouped_reduce" | "for_each"
        | "min_by" | "max_by" | "k_smallest_by_key" | "k_largest_by_key" | "collect_scan" | "regrouped_scan"
        | "collect_scan_in_group" | "merge_by" | "join_by" | "group_key" | "group_index"
        | "unique_by" => Fit::Workers(1),
        "fold_reduce" | "regrouped_fold_reduce" => Fit::Workers(3),
        "postscan" | "prescan" | "try_fold" | "try_for_each" | "sink" | "cloned" | "copied" | "gather"
        | "scatter" | "scatter_with" | "flat_map_iterator" | "flat_map_source" => Fit::Any,
        "series" | "offsets" | "list_lengths" => Fit::Any,
        _ => return None,
    })
}
