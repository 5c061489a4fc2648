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
        "unzip" | "scatter" | "scatter_with" => "HasPairs",
        "try_collect" => "HasResults",
        "flatten" => "HasItems",
        "as_sum" => return Some(Need::Named("SumsTo")),
        "as_product" => return Some(Need::Named("MultipliesTo")),
        "sum" | "regrouped_sum" => return Some(Need::Operands("summands", "HasSum")),
        "product" | "regrouped_product" => return Some(Need::Operands("factors", "HasProduct")),
        "group_key" => return Some(Need::Output("HasKeys")),
        "group_index" => return Some(Need::Output("HasIndices")),
        "flat_map" => return Some(Need::Items),
        "unique_by" => return Some(Need::Keys("HasKeys")),
        "k_smallest_by_key" | "k_largest_by_key" => return Some(Need::Keys("HasOrderedKeys")),
        _ => return None,
    }))
}
