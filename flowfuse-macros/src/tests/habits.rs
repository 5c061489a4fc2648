//! Each method of `Iterator`, and each common one of itertools, is an operator or is answered with a rewrite.

use super::corpus::tokens;
use super::{expand_with, verdict};
use crate::operators::substitutes::{SUBSTITUTES, rewrite};
use crate::operators::table::METHODS;

const ITERATOR: &str = "all any by_ref chain cloned cmp collect copied count cycle enumerate eq filter \
    filter_map find find_map flat_map flatten fold for_each fuse ge gt inspect is_sorted is_sorted_by \
    is_sorted_by_key last le lt map map_while max max_by max_by_key min min_by min_by_key ne next nth \
    partial_cmp partition peekable position product reduce rev rposition scan size_hint skip skip_while \
    step_by sum take take_while try_fold try_for_each unzip zip";

/// Those of `DoubleEndedIterator` and `ExactSizeIterator`.
const KINDRED: &str = "len next_back nth_back rfind rfold try_rfold";

const ITERTOOLS: &str = "all_equal all_unique at_most_one batching cartesian_product chunk_by chunks \
    circular_tuple_windows coalesce collect_tuple collect_vec combinations concat contains counts \
    counts_by dedup dedup_by dedup_with_count duplicates exactly_one filter_map_ok filter_ok \
    find_position flatten_ok fold_ok fold_while format interleave intersperse into_group_map \
    into_group_map_by into_grouping_map into_grouping_map_by join k_largest k_largest_by_key k_smallest \
    k_smallest_by k_smallest_by_key kmerge map_into map_ok max_set merge merge_by merge_join_by min_set \
    minmax minmax_by minmax_by_key multiunzip partition_map partition_result permutations position_max \
    position_max_by position_max_by_key position_min position_min_by position_min_by_key \
    position_minmax positions powerset product1 sorted sorted_by sorted_by_key sorted_unstable sum1 \
    take_while_inclusive tee try_collect tuple_combinations tuple_windows tuples unique unique_by \
    while_some with_position zip_eq zip_longest";

fn expansion(body: &str) -> proc_macro2::TokenStream {
    expand_with("flow", &tokens(&format!("let (s, t) = (series(xs), series(ys)); {body}")), |_| None)
}

fn is_operator(name: &str) -> bool {
    METHODS.iter().any(|operator| operator.name == name)
}

#[test]
fn every_method_is_an_operator_or_has_a_rewrite() {
    assert_eq!(ITERATOR.split_whitespace().count(), 61);
    for name in [ITERATOR, KINDRED, ITERTOOLS].into_iter().flat_map(str::split_whitespace) {
        if !is_operator(name) {
            let (rewrite, _) = rewrite(name).unwrap_or_else(|| panic!("`{name}` needs a rewrite"));
            let message = expansion(&format!("s.{name}()")).to_string();
            let advice = if rewrite == "s" { "leave it out".to_owned() } else { format!("`{rewrite}`") };
            assert!(message.contains("[unknown-operator]") && message.contains(&advice), "{message}");
        }
    }
}

#[test]
fn every_rewrite_is_a_flow() {
    for name in SUBSTITUTES.iter().flat_map(|(names, ..)| *names) {
        assert!(!is_operator(name), "`{name}` is an operator");
        let (rewrite, _) = rewrite(name).unwrap_or_default();
        assert_eq!(verdict(&expansion(&format!("let _ = {rewrite};"))), "ok", "{rewrite}");
    }
}

/// `tests/language/rewrites.rs` compares each with the method that it stands for, as it is written here.
#[test]
fn every_rewrite_is_compared_with_its_method() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/language/rewrites.rs");
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let tests = squeezed(&std::fs::read_to_string(path).expect("the tests are beside this crate"));
    for (names, written, _) in SUBSTITUTES.iter().filter(|(_, written, _)| !written.contains("(..)")) {
        let rewrite = written.replace("NAME", names[0]).replace("<N>", "<3>");
        assert!(tests.contains(&squeezed(&rewrite)), "no test runs `{rewrite}`");
    }
}

#[test]
fn only_a_likely_misspelling_is_corrected() {
    for (name, meant) in
        [("fitler", Some("filter")), ("colect", Some("collect")), ("cnt", None), ("mix", Some("min"))]
    {
        let message = expansion(&format!("s.{name}()")).to_string();
        let offered = message.split_once("did you mean `").and_then(|(_, rest)| rest.split('`').next());
        assert_eq!(offered, meant, "{name}");
    }
}
