//! TPC-H Q1 and Q6 on timely dataflow, in two processes over loopback.
//!
//! `cargo run --release -p flowfuse-timely [SCALE]`
//!
//! The process that you start is worker 0, and it starts worker 1. At scale factor 1, the default,
//! the answers are checked against the published ones; at any other, against one process's.

mod cluster;
mod dataflow;
mod kernels;
#[path = "../../tpch/lineitem.rs"]
mod lineitem;
#[path = "../../tpch/queries.rs"]
mod queries;
#[path = "../../tpch/report.rs"]
mod report;

use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

use crate::cluster::JOIN;
use crate::kernels::PLAN;
use crate::queries::{q1_and_q6_flow, q1_and_q6_hashed, q1_and_q6_iterators};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match run(&std::env::args().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[String]) -> Outcome {
    let scale = arguments.first().map_or(Ok(1.0), |text| report::parse_scale(text))?;
    cluster::stop_after(Duration::from_secs_f64(120.0 + 300.0 * scale));
    match arguments {
        [] | [_] => lead(scale),
        [_, flag, port] if flag == JOIN => {
            let link = cluster::join(port.parse()?)?;
            cluster::execute(link, move |worker| dataflow::run(worker, scale)).map(drop)
        }
        _ => Err("usage: flowfuse-timely [SCALE]".into()),
    }
}

fn lead(scale: f64) -> Outcome {
    println!("The kernel of each worker:\n{}\n", PLAN.trim_end());
    let (link, second) = cluster::start_second(&scale.to_string())?;
    let records = cluster::execute(link, move |worker| dataflow::run(worker, scale))?;
    second.finish()?;

    for worker in 0..cluster::PROCESSES {
        let own = records.iter().filter(|(adder, _)| *adder == worker);
        let mut keys = Vec::from_iter(own.map(|(_, (key, _))| kernels::describe(*key)));
        keys.sort();
        println!("process {worker} added up {}", keys.join(", "));
    }
    let answers = dataflow::answers(records.iter().map(|&(_, record)| record));
    print!("\n{}", report::render(&answers));
    let (reference, equal) = if scale == 1.0 {
        ("published", report::matches_published(&answers))
    } else {
        let table = lineitem::generate(scale, 1, 1).collect();
        let single = [q1_and_q6_flow, q1_and_q6_hashed, q1_and_q6_iterators].map(|run| run(&table));
        ("single-process", single == [answers; 3])
    };
    if !equal {
        return Err(format!("these are not the {reference} answers").into());
    }
    println!("These equal the {reference} answers.");
    Ok(())
}
