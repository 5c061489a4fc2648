//! The checks around binders, in the runtime's `needs.rs`, by which a wrong type gives one message.

/// A method of a handle, which gives that handle again unless its elements are of a wrong type.
#[derive(Clone, Copy)]
pub enum Need {
    /// Of the binder's input.
    Elements(&'static str),
    /// The same, with the binder's turbofish.
    Named(&'static str),
    /// The same by a probe, which for references gives the handle of what they refer to.
    Operands(&'static str),
    /// Of what its worker gives, which is its output.
    Output(&'static str),
    /// The same, and its output is the items of that.
    Items,
    /// Of what its worker gives, which its state keeps.
    Keys(&'static str),
}

pub fn of(binder: &str) -> Option<Need> {
    Some(Need::Elements(match binder {
        "min" => "has_min",
        "max" => "has_max",
        "position_min" | "position_max" => "has_extreme_position",
        "k_smallest" | "k_largest" | "intersection" | "union" | "difference" => "has_order",
        "min_by_key" | "max_by_key" => "has_ordered_keys",
        "merge" | "is_sorted" => "has_partial_order",
        "minmax" => "has_min_max",
        "dedup" | "runs" | "all_equal" => "has_equality",
        "dedup_at_once" => "has_kept_equality",
        "array_windows" | "dedup_by_at_once" => "has_clones",
        "collect_scan" | "regrouped_scan" | "collect_scan_in_group" => "has_clones",
        "counts" => "has_keys",
        "unique" => "has_kept_keys",
        "fmin" | "fmax" | "position_fmin" | "position_fmax" => "has_floats",
        "checked_sum" => "has_integers",
        "running_sum" => "has_numbers",
        "gather" => "has_indices",
        "segments" => "has_lengths",
        "collect_bits" => "has_flags",
        "copied" | "cloned" => "has_references",
        "unzip" | "scatter" | "scatter_with" => "has_pairs",
        "try_collect" => "has_results",
        "flatten" => "has_items",
        "as_sum" => return Some(Need::Named("sums_to")),
        "as_product" => return Some(Need::Named("multiplies_to")),
        "sum" | "regrouped_sum" => return Some(Need::Operands("summands")),
        "product" | "regrouped_product" => return Some(Need::Operands("factors")),
        "group_key" => return Some(Need::Output("has_keys")),
        "group_index" => return Some(Need::Output("has_indices")),
        "flat_map" => return Some(Need::Items),
        "unique_by" => return Some(Need::Keys("has_keys")),
        "k_smallest_by_key" | "k_largest_by_key" => return Some(Need::Keys("has_ordered_keys")),
        _ => return None,
    }))
}
