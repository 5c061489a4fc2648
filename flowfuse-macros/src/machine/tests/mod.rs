//! Fused and unfused random networks give the same output on every channel. This stands where
//! *Machine Fusion* has its proof of soundness.

mod interpreters;
mod networks;
mod store;

use super::cleanup::clean;
use super::fusion::{Failure, fuse};
use super::process::{Action, ChannelId, Label, Operation, Process};
use super::search::fuse_all;
use super::structure::{Control, structure};
use crate::operators::Join;
use crate::tests::random::{Random, seeds};
use interpreters::{Run, run_unfused};
use networks::{JOINS, Kind, Network};
use store::{Store, Value, pair};

/// Rising values with some repeats, as a merge expects.
fn values(random: &mut Random) -> Vec<Value> {
    let mut last = 0;
    let length = random.pick(&[0, 1, 2, 5, 9, 14, 23]);
    let mut next = || {
        last += random.below(3) as Value;
        last
    };
    (0..length).map(|_| next()).collect()
}

/// Runs `machine`, which is `network` fused, on several inputs. Gives the elements that reached sinks.
fn compare(network: &Network, machine: &Process, entries: &[(Label, Vec<Control>)], seed: u64) -> usize {
    let (processes, mut random) = (network.processes(), Random(seed));
    let sources = network.nodes.iter().filter(|node| node.inputs.is_empty()).count();
    let mut delivered = 0;
    for _ in 0..4 {
        let data: Vec<Vec<Value>> = (0..sources).map(|_| values(&mut random)).collect();
        let [mut unfused, mut fused, mut structured] = [(); 3].map(|()| Store::new(network, &data));
        run_unfused(&processes, &mut unfused);
        let trace = Run::new(machine, |action| fused.act(action)).by_labels();
        assert_eq!(
            Run::new(machine, |action| structured.act(action)).structured(entries),
            trace,
            "seed {seed}"
        );

        // A channel is whole if its consumer takes all there is. A machine may cut the others short.
        let mut is_whole = vec![false; network.channels];
        for (index, node) in network.nodes.iter().enumerate().rev() {
            let takes_all = match node.kind {
                Kind::Sink(most) => most == usize::MAX,
                Kind::Take(_) | Kind::Alt2 | Kind::Automaton(_) => false,
                Kind::Join(join) if join.ends_early() => false,
                _ => node.outputs.iter().any(|output| is_whole[output.0]),
            };
            for &ChannelId(input) in &node.inputs {
                is_whole[input] = takes_all;
                let (got, expected) = (&fused.channels[input].sent, &unfused.channels[input].sent);
                let expected =
                    &expected[..expected.len().min(if takes_all { usize::MAX } else { got.len() })];
                assert_eq!(got, expected, "seed {seed}: channel {input} of {network:?} on {data:?}");
            }
            if node.outputs.is_empty() {
                let (got, expected) = (&fused.memories[index], &unfused.memories[index]);
                assert_eq!(got, expected, "seed {seed}: sink {index} of {network:?} on {data:?}");
                delivered += got.values.len();
            }
        }
    }
    delivered
}

/// Fuses each process with a random neighbour of those before it.
fn fuse_in_any_order(mut rest: Vec<Process>, random: &mut Random) -> Result<Process, Failure> {
    let (depth, mut budget) = (random.pick(&[1, 1, 1, 2, 3]), 3000);
    let mut fused = clean(&rest.swap_remove(random.below(rest.len())));
    while !rest.is_empty() {
        let at = random.below(rest.len());
        if !fused.inputs.is_disjoint(&rest[at].outputs) || !fused.outputs.is_disjoint(&rest[at].inputs) {
            fused = clean(&fuse(&fused, &clean(&rest.swap_remove(at)), depth, &mut budget)?);
        }
    }
    Ok(fused)
}

#[test]
fn random_networks_give_the_same_output_fused() {
    let [mut fused, mut rejoined, mut deadlocked, mut irreducible, mut delivered] = [0; 5];
    let seeds = seeds(2000);
    for seed in seeds.clone() {
        let mut random = Random(seed);
        let network = Network::random(&mut random);
        // Any order that fuses must be right. The search tries them all before it gives up, which is slow.
        let result = match network.rejoins() && !random.one_in(8) || random.one_in(2) {
            true => fuse_in_any_order(network.processes(), &mut random),
            false => fuse_all(&network.processes()).map(|(machine, _)| machine),
        };
        match result {
            Ok(machine) => {
                let entries = structure(&machine);
                delivered += compare(&network, &machine, &entries, seed);
                irreducible += usize::from(entries.len() > 1);
                fused += 1;
                rejoined += usize::from(network.rejoins());
            }
            Err(Failure::Deadlock { .. }) => {
                assert!(network.rejoins(), "seed {seed}: a tree cannot deadlock: {network:?}");
                deadlocked += 1;
            }
            Err(Failure::TooLarge) => {}
        }
    }
    let counts = [fused, rejoined, deadlocked, irreducible, delivered];
    println!("[fused, rejoined, deadlocked, irreducible, delivered] = {counts:?}");
    let least = [700, 40, 100, 200, 10_000].map(|count| count * (seeds.clone().count() / 1000));
    assert!(counts.iter().zip(least).all(|(&count, least)| count >= least), "{counts:?} is below {least:?}");
}

/// The oracle runs the very processes that are fused, so they are checked on their own.
#[test]
fn each_join_is_its_function_on_lists() {
    for (join, seed) in JOINS.into_iter().flat_map(|join| (0..200).map(move |seed| (join, seed))) {
        let mut random = Random(seed);
        let mut data = [values(&mut random), values(&mut random)];
        if !matches!(join, Join::Chain | Join::Merge | Join::ZipShortest) {
            data.iter_mut().for_each(Vec::dedup);
        }
        let [a, b] = &data;
        let mut expected: Vec<Value> = match join {
            Join::Chain | Join::Merge => data.concat(),
            Join::ZipShortest => a.iter().zip(b).map(|(&x, &y)| pair(x, y)).collect(),
            Join::Inner => a.iter().filter(|x| b.contains(x)).map(|&x| pair(x, x)).collect(),
            Join::Intersection => a.iter().copied().filter(|x| b.contains(x)).collect(),
            Join::Difference => a.iter().copied().filter(|x| !b.contains(x)).collect(),
            Join::Union => a.iter().chain(b.iter().filter(|y| !a.contains(y))).copied().collect(),
        };
        if matches!(join, Join::Merge | Join::Union) {
            expected.sort_unstable();
        }
        let mut network = Network::default();
        let ([a], [b]) = (network.add(Kind::Source, &[]), network.add(Kind::Source, &[]));
        let [joined] = network.add(Kind::Join(join), &[a, b]);
        let mut store = Store::new(&network, &data);
        run_unfused(&network.processes(), &mut store);
        assert_eq!(store.channels[joined.0].sent, expected, "{join:?} of {data:?}");
    }
}

/// `s.join(s.skip(count))`
fn with_own_tail(join: Join, count: usize) -> Network {
    let mut network = Network::default();
    let [s] = network.add(Kind::Source, &[]);
    let [a, b] = network.add(Kind::Split, &[s]);
    let [tail] = network.add(Kind::Skip(count), &[b]);
    let [joined] = network.add(Kind::Join(join), &[a, tail]);
    network.sink(joined);
    network
}

#[test]
fn a_series_chained_to_itself_deadlocks() {
    let result = fuse_all(&with_own_tail(Join::Chain, 0).processes());
    assert!(matches!(result, Err(Failure::Deadlock { full: Some(_), empty: Some(_) })), "{result:?}");
}

#[test]
fn a_longer_lead_takes_deeper_channels() {
    let depths = [0, 3, 8].map(|count| {
        let network = with_own_tail(Join::ZipShortest, count);
        let (machine, depth) = fuse_all(&network.processes()).expect("the lead is bounded");
        assert!(
            (0..10).map(|seed| compare(&network, &machine, &structure(&machine), seed)).sum::<usize>() > 0
        );
        depth
    });
    assert!(depths[0] == 1 && depths[0] < depths[1] && depths[1] < depths[2], "{depths:?}");
}

/// Section 4.1 of the paper.
#[test]
fn alternates_fuses_only_in_a_good_order() {
    let mut network = Network::default();
    let [[a], [b], [c]] = [(); 3].map(|()| network.add(Kind::Source, &[]));
    let [b1, b2] = network.add(Kind::Split, &[b]);
    let ([s1], [s2]) = (network.add(Kind::Alt2, &[a, b1]), network.add(Kind::Alt2, &[b2, c]));
    let [zipped] = network.add(Kind::Join(Join::ZipShortest), &[s1, s2]);
    network.sink(zipped);
    let processes = network.processes();
    let (machine, depth) = fuse_all(&processes).expect("some order works");
    assert!((0..10).map(|seed| compare(&network, &machine, &structure(&machine), seed)).sum::<usize>() > 0);

    // The split and both `alt2` first, which commits to four pushes on `s1` before any on `s2`.
    let [split, first, second, zip] = [3, 4, 5, 6].map(|index| clean(&processes[index]));
    let mut budget = usize::MAX;
    let mut fuse =
        |fused: Process, next: &Process| fuse(&fused, next, depth, &mut budget).map(|it| clean(&it));
    let both = [&first, &second].into_iter().try_fold(split, &mut fuse).expect("nothing has rejoined yet");
    assert!(matches!(fuse(both, &zip), Err(Failure::Deadlock { .. })));
}

/// Any jumps at all, with one way out of every case.
fn random_control(random: &mut Random) -> Process {
    let (mut process, count) = (Process::new([], []), 1 + random.below(24));
    for state in 0..count {
        let mut arms: Vec<Label> = (0..1 + random.below(3)).map(|_| Label(random.below(count))).collect();
        if arms.len() == 1 && arms[0].0 > state {
            process.add(Operation::Jump, arms);
        } else {
            arms.push(Label(count));
            process.case(Action::Resume { join: 0, state: arms.len() }, arms);
        }
    }
    process.add(Operation::Done, []);
    process
}

#[test]
fn structure_and_clean_up_keep_any_control_flow() {
    let (seeds, mut irreducible) = (seeds(2000), 0);
    for seed in seeds.clone() {
        let process = random_control(&mut Random(seed));
        let choices = || {
            let mut random = Random(!seed);
            move |action: Action| match action {
                Action::Resume { state: arms, .. } if random.one_in(60) => arms - 1,
                Action::Resume { state: arms, .. } => random.below(arms - 1),
                _ => unreachable!("every case is a `Resume`"),
            }
        };
        let actions = [clean(&process), process].map(|process| {
            let (entries, trace) = (structure(&process), Run::new(&process, choices()).by_labels());
            irreducible += usize::from(entries.len() > 1);
            assert_eq!(Run::new(&process, choices()).structured(&entries), trace, "seed {seed}");
            let operations = trace.into_iter().map(|label| process.at(label).operation);
            operations.filter(|&operation| operation != Operation::Jump).collect::<Vec<Operation>>()
        });
        assert_eq!(actions[0], actions[1], "seed {seed}");
    }
    assert!(irreducible >= seeds.count() / 1000 * 300, "only {irreducible} were irreducible");
}
