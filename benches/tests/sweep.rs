//! The sweep draws every operator of the manual.

use flowfuse_benches::sweep::Pipeline;

#[test]
fn every_operator_is_drawn() {
    let flows = String::from_iter((0..3000).map(|seed| Pipeline::draw(seed).flow));
    let rows =
        include_str!("../../docs/operators.md").lines().take_while(|line| !line.contains("flows lack"));
    let usages = Vec::from_iter(rows.filter_map(|row| row.strip_prefix("| `")?.split(['(', ':']).next()));
    assert!(usages.len() > 70, "{usages:?}");
    for name in usages.iter().filter_map(|usage| usage.rsplit('.').next()) {
        assert!(
            flows.contains(&format!("{name}(")) || flows.contains(&format!("{name}::<")),
            "`{name}` is never drawn"
        );
    }
}
