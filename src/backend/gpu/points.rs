//! Points on their way into a stepper's slots and out of them: from and to the host, or from one stage of
//! a cascade to the next without leaving the device.

use std::iter::once;
use std::ops::Range;

use super::buffers::Commands;
use super::device::incomplete;
use super::wire::{Batch, Packed, Place, real_bytes};
use super::{Gpu, GpuStepper, Task};
use crate::backend::Precision;
use crate::error::Result;
use crate::numeric::C64;
use crate::slp::Slp;

/// Points on the host, in one array. Each has one more number before it.
pub(crate) struct Points {
    records: Packed,
    unknowns: usize,
    count: usize,
}

impl Points {
    pub fn get(&self, index: usize) -> impl Iterator<Item = C64> {
        let start = index * (1 + self.unknowns) + 1;
        (start..start + self.unknowns).map(|place| self.records.get(place))
    }

    pub fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        let kept = (0..self.count).filter(|&index| is_kept(index));
        let records: Vec<_> = kept.flat_map(|index| once(C64::ONE).chain(self.get(index))).collect();
        (self.count, self.records) = (records.len() / (1 + self.unknowns), Packed::Double(records));
    }
}

/// The same in a device's memory. The number before each is a one.
pub(crate) struct DevicePoints<'a> {
    gpu: &'a Gpu,
    buffer: wgpu::Buffer,
    precision: Precision,
    unknowns: usize,
    count: usize,
}

impl<'a> DevicePoints<'a> {
    pub fn upload(gpu: &'a Gpu, points: &[Vec<C64>]) -> Result<Self> {
        let (precision, unknowns) = (Precision::Single, points.first().map_or(0, Vec::len));
        let records =
            Packed::of(precision, points.iter().flat_map(|point| once(&C64::ONE).chain(point)).copied());
        let buffer = gpu.device.checked(|| Ok(gpu.device.storage_with("points", records.bytes())))?;
        Ok(DevicePoints { gpu, buffer, precision, unknowns, count: points.len() })
    }

    fn bytes(&self, points: Range<usize>) -> Range<usize> {
        let record = 2 * real_bytes(self.precision) * (1 + self.unknowns);
        points.start * record..points.end * record
    }

    pub fn replace(&self, points: impl Iterator<Item = (usize, impl Iterator<Item = C64>)>) -> Result<()> {
        self.gpu.device.checked(|| {
            for (index, point) in points {
                let record = Packed::of(self.precision, once(C64::ONE).chain(point));
                self.gpu.device.write(&self.buffer, self.bytes(index..index).start, record.bytes());
            }
            Ok(())
        })
    }

    pub fn fetch(&self, indices: &[usize]) -> Result<Points> {
        let commands = self.gpu.device.handle.create_command_encoder(&Default::default());
        let runs = indices.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len());
        self.fetch_after(commands, runs.collect())
    }

    fn fetch_after(&self, commands: wgpu::CommandEncoder, runs: Vec<Range<usize>>) -> Result<Points> {
        let (device, unknowns, count) = (&self.gpu.device, self.unknowns, runs.iter().map(Range::len).sum());
        let (runs, copy) = (runs.into_iter().map(|run| self.bytes(run)), |bytes: &[u8]| {
            Packed::copied(self.precision, bytes)
        });
        let records = if count == 0 {
            Ok(copy(&[]))
        } else {
            device.checked(|| device.fetch(commands, &self.buffer, runs)?.read(copy))
        };
        let points = Points { records: records?, unknowns, count };
        let is_whole = (0..points.count).all(|index| points.records.get(index * (1 + unknowns)) == C64::ONE);
        if is_whole { Ok(points) } else { Err(incomplete()) }
    }
}

impl<'a> GpuStepper<'a> {
    /// Fills every slot. `start` appends a slot's point, and returns its row of the parameters.
    pub fn load(&self, mut start: impl FnMut(usize, &mut Vec<C64>) -> usize) -> Result<()> {
        let (device, shape) = (&self.gpu.device, self.shape);
        let (mut records, mut record) = (Packed::of(shape.precision, [].into_iter()), Vec::new());
        for slot in 0..self.slots {
            record.clear();
            record.push(C64::ZERO);
            let row = start(slot, &mut record);
            assert!(
                record.len() == 1 + shape.unknowns && (row + 1) * shape.parameters <= self.parameters.len()
            );
            record[0].re = row as f64;
            records.extend(&record, self.slots);
        }
        device.checked(|| {
            let mut buffers = self.buffers();
            buffers.inbox = device.storage_with("starts", records.bytes());
            let mut commands = Commands::new(device, &buffers, shape.batch(self.slots));
            commands.on_all(&buffers.bind(device), &self.fixed_kernels()[0]);
            device.submit(commands.encoder.finish())
        })
    }

    /// Fills every slot with a start over one of `parents`, each of which has `degree` of them, beginning
    /// with the start of number `first`. `starts` is the program that `shaders/start.wgsl` describes.
    pub fn inherit(&self, parents: &DevicePoints, starts: &Slp, degree: usize, first: usize) -> Result<()> {
        let (device, shape, program) = (&self.gpu.device, self.shape, &starts.program);
        assert!(
            first + self.slots <= parents.count * degree
                && [parents.precision, shape.precision] == [Precision::Single; 2]
        );
        assert_eq!((program.unknowns(), program.outputs.len()), (parents.unknowns, shape.unknowns));
        let kernels = self.gpu.kernels(&Task::Start(program.clone()))?;
        device.checked(|| {
            let mut buffers = self.buffers();
            (buffers.next, buffers.coefficients) =
                (parents.buffer.clone(), device.coefficients(starts, shape.precision));
            let batch = Batch { degree: degree as u32, first: first as u32, ..shape.batch(self.slots) };
            let mut commands = Commands::new(device, &buffers, batch);
            commands.on_all(&buffers.bind(device), &kernels[0]);
            device.submit(commands.encoder.finish())
        })
    }

    fn gather(
        &self,
        places: impl Iterator<Item = Place>,
    ) -> Result<(DevicePoints<'a>, wgpu::CommandEncoder)> {
        let (gpu, device, shape) = (self.gpu, &self.gpu.device, self.shape);
        let start = |place: Place| {
            assert!(place.slot() < self.slots);
            (place.slot() * shape.knots_a_slot() + 1 + place.current_bank() * shape.unknowns) as u32
        };
        let starts: Vec<_> = places.map(start).collect();
        device.checked(|| {
            let (mut buffers, count) = (self.buffers(), starts.len());
            buffers.inbox = device.storage_with("places", bytemuck::cast_slice(&starts));
            buffers.outbox = device.storage("points", count * (1 + shape.unknowns) * shape.complex_bytes());
            let (buffer, mut commands) =
                (buffers.outbox.clone(), Commands::new(device, &buffers, shape.batch(count)));
            commands.on_all(&buffers.bind(device), &self.fixed_kernels()[1]);
            Ok((
                DevicePoints { gpu, buffer, precision: shape.precision, unknowns: shape.unknowns, count },
                commands.encoder,
            ))
        })
    }

    /// The current points, which stay on the device.
    pub fn keep(&self, places: impl Iterator<Item = Place>) -> Result<DevicePoints<'a>> {
        let (points, commands) = self.gather(places)?;
        self.gpu.device.checked(|| self.gpu.device.submit(commands.finish()))?;
        Ok(points)
    }

    /// The current points.
    pub fn read(&self, places: impl Iterator<Item = Place>) -> Result<Points> {
        let (points, commands) = self.gather(places)?;
        points.fetch_after(commands, once(0..points.count).collect())
    }
}
