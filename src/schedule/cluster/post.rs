//! The one thread that calls MPI. It carries letters between rank 0 and each worker.
//!
//! MPI's blocking calls spin, and would take a core from the tracker. So transfers are started and
//! then polled, with naps that grow while nothing happens. An empty letter is a rank's farewell: it
//! comes after all others, so both sides know when nothing is under way.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use crate::error::{Error, Result};

const SHORTEST_NAP: Duration = Duration::from_micros(50);
const LONGEST_NAP: Duration = Duration::from_millis(4);

/// Where a rank is in the job.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub rank: usize,
    pub rank_on_node: usize,
    /// The ranks that may run on the same cores as this one, itself included.
    pub sharing_cores: usize,
}

enum Parcel {
    Letter(usize, Vec<u8>),
    Close,
}

pub(super) struct Outbox {
    peer: usize,
    parcels: Sender<Parcel>,
}

impl Outbox {
    /// A letter sent after the farewell is dropped.
    pub fn send(&self, letter: Vec<u8>) {
        let _ = self.parcels.send(Parcel::Letter(self.peer, letter));
    }
}

type Link = (Outbox, Receiver<Vec<u8>>);

/// Dropping it says farewell, waits for the other side's, and ends MPI.
pub(crate) struct Post {
    pub place: Place,
    /// Set on a worker when rank 0 has said farewell.
    pub dismissed: Arc<AtomicBool>,
    links: Vec<Link>,
    parcels: Sender<Parcel>,
    thread: Option<JoinHandle<()>>,
}

impl Post {
    pub fn open() -> Result<Post> {
        let ((parcels, outgoing), (announce, announcement)) = (channel(), channel());
        let dismissed = Arc::new(AtomicBool::new(false));
        let (for_links, for_office) = (parcels.clone(), dismissed.clone());
        let thread = std::thread::spawn(move || {
            let Some((universe, granted)) = mpi::initialize_with_threading(mpi::Threading::Funneled) else {
                return;
            };
            let world = universe.world();
            if granted < mpi::Threading::Funneled {
                abort(&world, "this MPI library allows no threads, and ugen needs MPI_THREAD_FUNNELED");
            }
            let place = locate(&world);
            let peers = if place.rank == 0 { 1..world.size() as usize } else { 0..1 };
            let (mut inboxes, mut links) = (vec![None; peers.end], Vec::new());
            for peer in peers {
                let (inbox, letters) = channel();
                inboxes[peer] = Some(inbox);
                links.push((Outbox { peer, parcels: for_links.clone() }, letters));
            }
            if announce.send((place, links)).is_ok() {
                let mut office = Office {
                    world,
                    inboxes,
                    sending: Vec::new(),
                    receiving: Vec::new(),
                    dismissed: for_office,
                };
                if catch_unwind(AssertUnwindSafe(|| office.run(&outgoing))).is_err() {
                    abort(&office.world, "messages can no longer be sent");
                }
            }
        });
        let (place, links) = announcement.recv().map_err(|_| Error::Device("MPI did not start".into()))?;
        Ok(Post { place, dismissed, links, parcels, thread: Some(thread) })
    }

    /// Rank 0 has a link to each worker, in order, and a worker has one to rank 0.
    pub(super) fn take_links(&mut self) -> Vec<Link> {
        std::mem::take(&mut self.links)
    }
}

impl Drop for Post {
    fn drop(&mut self) {
        let _ = self.parcels.send(Parcel::Close);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Ends the whole job. Without messages, the other ranks would wait for this one for ever.
fn abort(world: &SimpleCommunicator, cause: &str) -> ! {
    let _ = writeln!(std::io::stderr(), "error: rank {}: {cause}", world.rank());
    world.abort(1)
}

fn locate(world: &SimpleCommunicator) -> Place {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut hasher = DefaultHasher::new();
    status.lines().find(|line| line.starts_with("Cpus_allowed:")).hash(&mut hasher);
    let (cores, node) = (hasher.finish(), world.split_shared(world.rank()));
    let mut all_cores = vec![0u64; node.size() as usize];
    node.all_gather_into(&cores, &mut all_cores[..]);
    let sharing_cores = all_cores.iter().filter(|&&other| other == cores).count();
    Place { rank: world.rank() as usize, rank_on_node: node.rank() as usize, sharing_cores }
}

/// A letter on its way. MPI has the use of its bytes until the request is complete.
struct Transfer {
    peer: usize,
    bytes: *mut [u8],
    request: Option<Request<'static, [u8], StaticScope>>,
}

impl Transfer {
    fn start(
        peer: usize,
        letter: Vec<u8>,
        begin: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8], StaticScope>,
    ) -> Self {
        let bytes = Box::into_raw(letter.into_boxed_slice());
        // SAFETY: the allocation is live and has no other user. The reference goes into the request
        // alone, and `finish` frees the allocation only after the request is gone.
        Transfer { peer, bytes, request: Some(begin(unsafe { &mut *bytes })) }
    }

    /// The letter, the first time that the transfer is found complete.
    fn finish(&mut self) -> Option<Vec<u8>> {
        self.request = self.request.take()?.test().err();
        // SAFETY: the pointer came from a box, MPI is done with it, and with the request gone this
        // line is not reached again.
        self.request.is_none().then(|| unsafe { Box::from_raw(self.bytes) }.into_vec())
    }
}

struct Office {
    world: SimpleCommunicator,
    /// By rank, for the peers that have not said farewell.
    inboxes: Vec<Option<Sender<Vec<u8>>>>,
    sending: Vec<Transfer>,
    receiving: Vec<Transfer>,
    dismissed: Arc<AtomicBool>,
}

impl Office {
    fn run(&mut self, outgoing: &Receiver<Parcel>) {
        let peers: Vec<_> = (0..self.inboxes.len()).filter(|&peer| self.inboxes[peer].is_some()).collect();
        let (mut is_closed, mut last_event) = (false, Instant::now());
        while !(is_closed && self.sending.is_empty() && self.inboxes.iter().all(Option::is_none)) {
            let is_busy = !(self.sending.is_empty() && self.receiving.is_empty());
            let nap = last_event.elapsed() / if is_busy { 64 } else { 4 };
            let first = outgoing.recv_timeout(nap.clamp(SHORTEST_NAP, LONGEST_NAP)).ok();
            let has_parcels = first.is_some();
            for parcel in first.into_iter().chain(outgoing.try_iter()) {
                match parcel {
                    _ if is_closed => {}
                    Parcel::Letter(peer, letter) => self.send(peer, letter),
                    Parcel::Close => {
                        peers.iter().for_each(|&peer| self.send(peer, Vec::new()));
                        is_closed = true;
                    }
                }
            }
            self.sending.retain_mut(|transfer| transfer.finish().is_none());
            if self.receive() || has_parcels {
                last_event = Instant::now();
            }
        }
    }

    fn send(&mut self, peer: usize, letter: Vec<u8>) {
        let process = self.world.process_at_rank(peer as i32);
        self.sending
            .push(Transfer::start(peer, letter, |bytes| process.immediate_send(StaticScope, &*bytes)));
    }

    /// Returns whether a new letter was seen.
    fn receive(&mut self) -> bool {
        let before = self.receiving.len();
        // A probe may only take in what has arrived, for the next one to find.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some((message, status)) = probe().or_else(probe) {
            let letter =
                vec![0; status.count(<u8 as mpi::traits::Equivalence>::equivalent_datatype()) as usize];
            self.receiving.push(Transfer::start(status.source_rank() as usize, letter, |bytes| {
                message.immediate_matched_receive_into(StaticScope, bytes)
            }));
        }
        let has_news = self.receiving.len() > before;
        // A short letter must not overtake a long one from the same peer.
        let mut waiting = Vec::new();
        self.receiving.retain_mut(|transfer| {
            let peer = transfer.peer;
            let Some(letter) = (!waiting.contains(&peer)).then(|| transfer.finish()).flatten() else {
                waiting.push(peer);
                return true;
            };
            if letter.is_empty() {
                self.inboxes[peer] = None;
                self.dismissed.fetch_or(peer == 0, Relaxed);
            } else if let Some(inbox) = &self.inboxes[peer] {
                let _ = inbox.send(letter);
            }
            false
        });
        has_news
    }
}
