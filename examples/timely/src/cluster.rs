//! Two processes joined by one loopback connection, each with one timely worker.
//!
//! timely's own set-up takes fixed ports and retries for ever. Here the system picks a free port,
//! and the connected socket is handed to timely.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use timely::WorkerConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks};
use timely::execute::execute_from;
use timely::worker::Worker;

use crate::Outcome;

pub const PROCESSES: usize = 2;
/// The flag that tells the second process which port the first listens on.
pub const JOIN: &str = "--join";

/// This process's number, and its connection to the other.
pub struct Link {
    process: usize,
    socket: TcpStream,
}

/// The second process, which is stopped if the first one fails.
pub struct Second(Child);

impl Second {
    pub fn finish(mut self) -> Outcome {
        let status = self.0.wait()?;
        if status.success() { Ok(()) } else { Err(format!("the second process ended with {status}").into()) }
    }
}

impl Drop for Second {
    fn drop(&mut self) {
        // Both calls do nothing to a process that has been waited for.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Ends this process after `limit`, so that neither waits for the other for ever.
pub fn stop_after(limit: Duration) {
    thread::spawn(move || {
        thread::sleep(limit);
        eprintln!("error: not finished after {limit:.0?}");
        std::process::exit(1);
    });
}

/// Starts this program again with `argument`, and waits for it to connect.
pub fn start_second(argument: &str) -> Outcome<(Link, Second)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    listener.set_nonblocking(true)?;
    let port = listener.local_addr()?.port().to_string();
    let mut second = Second(Command::new(std::env::current_exe()?).args([argument, JOIN, &port]).spawn()?);
    while second.0.try_wait()?.is_none() {
        match listener.accept() {
            Ok((socket, _)) => return Ok((Link { process: 0, socket }, second)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => thread::sleep(Duration::from_millis(5)),
            Err(error) => return Err(error.into()),
        }
    }
    Err("the second process ended before it connected".into())
}

/// Connects the second process to the first.
pub fn join(port: u16) -> Outcome<Link> {
    Ok(Link { process: 1, socket: TcpStream::connect((Ipv4Addr::LOCALHOST, port))? })
}

/// Runs this process's worker, and returns its result once both processes have finished.
pub fn execute<T: Send + 'static>(
    Link { process, socket }: Link,
    work: impl Fn(&mut Worker) -> T + Send + Sync + 'static,
) -> Outcome<T> {
    socket.set_nodelay(true)?;
    let mut sockets = vec![Some(socket)];
    sockets.insert(process, None);
    let hooks = Hooks::default();
    let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
    let (builders, guard) = initialize_networking_from_sockets(local, sockets, process, 1, hooks)?;
    let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
    let workers = execute_from(builders, Box::new(guard), WorkerConfig::default(), work)?;
    Ok(workers.join().pop().ok_or("no worker ran")??)
}
