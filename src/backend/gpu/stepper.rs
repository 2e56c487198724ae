//! The host's half of a step on the device.
//!
//! Points stay on the device. A step sends five words for each slot that is not idle and gets four
//! back, in one submission that also carries the loads since the last.

use std::hint::select_unpredictable;
use std::iter::once;
use std::time::Instant;

use super::buffers::{Buffers, Shape};
use super::device::{Device, fault};
use super::kernels::Kernels;
use super::wgsl::MOST_PARTS;
use super::wire::{Banks, Batch, DeviceOrder, DeviceReport, Real, pack_order};
use crate::backend::{Action, Order, Report, Stepper, Stored};
use crate::error::{Error, Result};
use crate::numeric::{C64, Cdd, prefetch_ahead, widen};

/// More than the kernels of one step, each of which adds one to the stamp.
const STAMP_STRIDE: u32 = 2 * (MOST_PARTS as u32 + 2);

pub(super) struct GpuStepper<'a, R> {
    device: &'a Device,
    kernels: Kernels,
    buffers: Buffers,
    shape: Shape,
    banks: Vec<Banks>,
    /// The records of loads that are not yet sent, and where each slot's record starts.
    loads: Vec<[R; 2]>,
    load_of_slot: Vec<Option<u32>>,
    orders: Vec<DeviceOrder<R>>,
    /// The slot of each order.
    active: Vec<u32>,
    stamp: u32,
}

fn pack_complex<R: Real>(z: &Cdd) -> [R; 2] {
    [R::round(z.re.hi), R::round(z.im.hi)]
}

/// On Metal a dispatch that the watchdog killed looks like a success.
fn incomplete() -> Error {
    fault("a dispatch on the GPU did not complete")
}

impl<'a, R: Real> GpuStepper<'a, R> {
    pub fn new(
        device: &'a Device,
        kernels: Kernels,
        buffers: Buffers,
        shape: Shape,
        slots: usize,
        coefficients: &[Cdd],
    ) -> Result<Self> {
        debug_assert_eq!(shape.precision, R::PRECISION);
        let used: Vec<[R; 2]> =
            coefficients.iter().take(2 * shape.coefficient_pairs).map(pack_complex).collect();
        device.checked(|| {
            device.write(&buffers.coefficients, &used);
            Ok(())
        })?;
        Ok(GpuStepper {
            device,
            kernels,
            buffers,
            shape,
            banks: vec![Banks::LOADED; slots],
            loads: Vec::new(),
            load_of_slot: vec![None; slots],
            orders: Vec::new(),
            active: Vec::new(),
            stamp: 0,
        })
    }

    fn load_length(&self) -> usize {
        1 + self.shape.unknowns + self.shape.parameters
    }

    /// Starts a submission, with a stamp that no recent one had.
    fn send_batch(&mut self, orders: usize, transfers: usize) {
        // An f32 must hold the stamp exactly.
        self.stamp = self.stamp % (1 << 23) + STAMP_STRIDE;
        let batch = Batch {
            orders: orders as u32,
            stamp: self.stamp,
            transfers: transfers as u32,
            unknowns: self.shape.unknowns as u32,
            parameters: self.shape.parameters as u32,
        };
        self.device.write(&self.buffers.batch, &[batch]);
    }

    /// Sends the waiting loads, and returns their number.
    fn send_loads(&mut self) -> usize {
        let count = self.loads.len() / self.load_length();
        if count > 0 {
            self.device.write(&self.buffers.packed, &self.loads);
            for record in self.loads.chunks(self.load_length()) {
                self.load_of_slot[record[0][0].into() as usize] = None;
            }
            self.loads.clear();
        }
        count
    }

    fn run_orders(&mut self, reports: &mut [Report]) -> Result<()> {
        let (loads, paths) = (self.send_loads(), self.orders.len());
        self.send_batch(paths, loads);
        let Self { device, kernels, buffers, .. } = &*self;
        device.write(&buffers.orders, &self.orders);
        let steps = kernels.step.iter().map(|kernel| (kernel, paths));
        let commands = buffers.commands(device, once((&kernels.load, loads)).chain(steps));
        let stamp = self.stamp + kernels.step.len() as u32;
        let started = Instant::now();
        buffers.fetch(
            device,
            commands,
            &buffers.reports,
            (paths + loads) * size_of::<DeviceReport>(),
            |bytes| {
                device.meter.record_wait(started);
                let (stepped, loaded) = bytemuck::cast_slice::<u8, DeviceReport>(bytes).split_at(paths);
                if loaded.iter().any(|receipt| receipt.status != self.stamp)
                    || !stepped.iter().all(|found| found.is_complete(stamp))
                {
                    return Err(incomplete());
                }
                for (&slot, found) in self.active.iter().zip(stepped) {
                    reports[slot as usize] = found.unpack();
                }
                device.meter.record(|statistics| statistics.path_steps += paths as u64);
                Ok(())
            },
        )
    }

    /// Appends the banks that start at `places`, which are at most as many as the slots.
    fn fetch_points(&mut self, places: &[u32], points: &mut Vec<[R; 2]>) -> Result<()> {
        self.send_batch(0, places.len());
        let Self { device, kernels, buffers, shape, stamp, .. } = &*self;
        device.write(&buffers.places, places);
        let commands = buffers.commands(device, once((&kernels.read, places.len())));
        let length = 1 + shape.unknowns;
        let started = Instant::now();
        buffers.fetch(
            device,
            commands,
            &buffers.packed,
            places.len() * length * size_of::<[R; 2]>(),
            |bytes| {
                device.meter.record_wait(started);
                for record in bytemuck::cast_slice::<u8, [R; 2]>(bytes).chunks(length) {
                    if record[0][0].into() != f64::from(*stamp) {
                        return Err(incomplete());
                    }
                    points.extend_from_slice(&record[1..]);
                }
                Ok(())
            },
        )
    }

    fn place(&self, slot: usize, stored: Stored) -> u32 {
        let banks = self.banks[slot];
        let bank = if stored == Stored::Current { banks.current } else { banks.trial };
        (slot * self.shape.knots_a_slot() + usize::from(bank) * self.shape.unknowns) as u32
    }
}

impl<R: Real> Stepper for GpuStepper<'_, R> {
    fn slots(&self) -> usize {
        self.banks.len()
    }

    fn load(&mut self, slot: usize, point: &[Cdd], parameters: &[Cdd]) {
        assert_eq!((point.len(), parameters.len()), (self.shape.unknowns, self.shape.parameters));
        self.banks[slot] = Banks::LOADED;
        // A second load of a slot replaces the first: on the device the two would race.
        let start = *self.load_of_slot[slot].get_or_insert(self.loads.len() as u32) as usize;
        let end = start + self.load_length();
        self.loads.resize(self.loads.len().max(end), [R::zeroed(); 2]);
        self.loads[start] = [R::round(slot as f64), R::zeroed()];
        for (packed, value) in self.loads[start + 1..end].iter_mut().zip(point.iter().chain(parameters)) {
            *packed = pack_complex(value);
        }
    }

    fn step(&mut self, orders: &[Order], reports: &mut [Report]) -> Result<()> {
        self.orders.clear();
        self.active.clear();
        for (slot, (order, banks)) in orders.iter().zip(&mut self.banks[..orders.len()]).enumerate() {
            prefetch_ahead(orders, slot, |order| order);
            if order.action == Action::Idle {
                continue;
            }
            assert!(order.action != Action::Refine, "only host steppers are asked to refine");
            *banks = select_unpredictable(order.action == Action::AcceptAndTry, banks.accepted(), *banks);
            self.active.push(slot as u32);
            self.orders.push(pack_order(order, slot, *banks));
        }
        if self.orders.is_empty() {
            return Ok(());
        }
        self.device.checked(|| self.run_orders(reports))
    }

    fn read(&mut self, wanted: &[(usize, Stored)], points: &mut Vec<Cdd>) -> Result<()> {
        let places: Vec<_> = wanted.iter().map(|&(slot, stored)| self.place(slot, stored)).collect();
        let mut fetched = Vec::with_capacity(wanted.len() * self.shape.unknowns);
        for places in places.chunks(self.slots()) {
            self.device.checked(|| self.fetch_points(places, &mut fetched))?;
        }
        for (&(slot, _), fetched) in wanted.iter().zip(fetched.chunks(self.shape.unknowns)) {
            // A point that is still waiting to be sent is newer than the device's.
            let point = match self.load_of_slot[slot] {
                Some(start) => &self.loads[start as usize + 1..][..fetched.len()],
                None => fetched,
            };
            points.extend(point.iter().map(|&[re, im]| widen(C64::new(re.into(), im.into()))));
        }
        Ok(())
    }
}
